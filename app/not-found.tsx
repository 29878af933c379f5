import type { ReactNode } from "react";
import { CardPage } from "@/components/panels";

export default function NotFound(): ReactNode {
  return (
    <CardPage title="Page not found">
      <p className="text-muted">Nothing lives at this address.</p>
      <a href="/" className="button self-start">
        Go to the start page
      </a>
    </CardPage>
  );
}
