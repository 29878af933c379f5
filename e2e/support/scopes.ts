import type { Sandbox } from "../../sandbox";
import type { App } from "./app";

const STARTER_SCOPES = ["openid", "profile", "email"];

/**
 * Has the sandbox withhold every scope that you have added to the app's sign-in, other than `except`. A test of a page
 * that asks for more access then starts from the same point, whatever your scopes are.
 */
export async function withholdAddedScopes(hub: Sandbox, app: App, except: string[] = []): Promise<void> {
  const start = await fetch(`${app.url}/oauth/signin/huggingface`, { method: "POST", redirect: "manual" });
  const asked = new URL(start.headers.get("location")).searchParams.get("scope").split(" ");
  hub.state.withheldScopes = asked.filter((scope) => ![...STARTER_SCOPES, ...except].includes(scope));
}
