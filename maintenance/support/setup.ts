import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { lacksNginx } from "./nginx";
import { lacksPostgres } from "./postgres";

/** Makes the folder that a run's workers share, and returns the function that deletes it. */
export default function setup() {
  if (lacksNginx()) console.warn("nginx is not installed, so its test is skipped.");
  if (lacksPostgres()) console.warn("Postgres is not installed, so its tests are skipped.");
  const folder = mkdtempSync(join(tmpdir(), "hf-auth-"));
  process.env.RUN_FOLDER = folder;
  return () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}
