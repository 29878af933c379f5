import { notFound } from "next/navigation";

/** The app's own 404 page is prerendered, and so lacks the nonce that scripts need under /dashboard. */
export default function MissingPage(): never {
  notFound();
}
