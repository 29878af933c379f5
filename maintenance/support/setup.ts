import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Makes the folder that a run's workers share, and returns the function that deletes it. */
export default function setup() {
  const folder = mkdtempSync(join(tmpdir(), "hf-auth-"));
  process.env.RUN_FOLDER = folder;
  return () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}
