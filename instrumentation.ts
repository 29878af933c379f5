// Next.js calls `register` when the server starts.
export { logProblems as register } from "@/lib/config";
