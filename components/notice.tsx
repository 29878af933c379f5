import type { ReactNode } from "react";

interface NoticeProps {
  tone?: "info" | "good" | "bad";
  title?: string;
  children: ReactNode;
}

export function Notice({ tone = "info", title, children }: NoticeProps): ReactNode {
  return (
    <div role={tone === "bad" ? "alert" : "status"} className={`notice ${tone}`}>
      {title && <p className="font-semibold">{title}</p>}
      <div>{children}</div>
    </div>
  );
}
