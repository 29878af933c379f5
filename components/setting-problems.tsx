import type { ReactNode } from "react";
import type { Problem } from "@/lib/config-reader";
import { Notice } from "./notice";

export function SettingProblems({ title, problems }: { title: string; problems: Problem[] }): ReactNode {
  return (
    <Notice tone="bad" title={title}>
      <ul className="my-2 list-disc space-y-2 pl-5">
        {problems.map(({ message }) => (
          <li key={message}>{message}</li>
        ))}
      </ul>
      Fix the settings, then restart or redeploy.
    </Notice>
  );
}
