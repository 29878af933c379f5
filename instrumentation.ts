import { getConfig } from "@/lib/config";
import { log } from "@/lib/log";

/** Names every problem with the settings when the server starts. */
export function register(): void {
  for (const problem of getConfig().problems) log("setting_problem", problem);
}
