// What connecting does before the browser goes to the Hub, and after it has come back.
import { cimdProblem } from "../cimd";
import { isOrgId } from "../orgs";
import { hasScope, isScopeName, type Scope, splitScopes } from "../scopes";
import { tidy } from "../settings";
import { sleep } from "../sleep";
import { isVaultError } from "../vault/error";
import { saveGrant, statusOf } from "../vault/grants";
import { type Entry, findRow } from "../vault/records";
import { Failure } from "./failures";
import type { Flow } from "./flow";
import { type App, authorizeUrl, newSecrets, redeem } from "./protocol";

const MAX_SCOPES = 30;
const REMEMBER_MS = 60_000;

/** One logged-in user's attempt. */
export interface Attempt {
  app: App;
  entry: Entry;
  /** The provider's scopes, which are always asked for. */
  scopes: Scope[];
  allowScopes?: readonly Scope[];
}

/** Returns a new flow, and the Hub's URL for it. Throws a `Failure` if the form or the settings allow none. */
export async function begin(
  attempt: Attempt,
  form: FormData,
  returnTo: string,
): Promise<{ flow: Flow; url: string }> {
  const { app, entry } = attempt;
  const problem = !entry.client.clientId && cimdProblem(new URL(app.redirectUri).origin, app.issuer);
  if (problem) throw new Failure("misconfigured", problem);
  const wished = splitScopes(form.getAll("scope").join(" "));
  const orgId = entry.orgId ?? tidy(String(form.get("orgIds") ?? ""))?.toLowerCase();
  if (wished.length > MAX_SCOPES || !wished.every(isScopeName) || (orgId && !isOrgId(orgId)))
    throw new Failure(
      "invalid_request",
      "`scope` must hold scopes' names, and `orgIds` one org's 24-character id.",
    );
  assertAllowed(attempt, wished);

  // The new grant replaces the old, so it asks for the old one's scopes too.
  const held = (await heldScopes(entry)).filter((scope) => isAllowed(attempt, scope));
  const scopes = [...new Set([...attempt.scopes, ...held, ...wished])];
  const flow = { ...newSecrets(), userId: entry.userId, scopes, returnTo };
  return { flow, url: await authorizeUrl(app, flow, orgId) };
}

async function heldScopes(entry: Entry): Promise<Scope[]> {
  const row = await findRow(entry).catch((error: unknown) => {
    // Connecting again is how a user replaces a record that no longer opens.
    if (!isVaultError(error) || error.code === "storage_failed") throw error;
  });
  const { state, scopes } = statusOf(row?.grant);
  return state === "active" ? scopes : [];
}

/** The callbacks of the last minute, by state. A reload sends one again, and a code that is used twice may end its grant. */
const callbacks = new Map<string, Promise<void>>();

/** Stores the grant that the Hub's answer gives. If it throws, the earlier grant is as it was. */
export async function finish(attempt: Attempt, flow: Flow, answer: URLSearchParams): Promise<void> {
  if (flow.userId !== attempt.entry.userId) throw new Failure("user_changed");
  if (!callbacks.has(flow.state)) {
    const saved = redeem(attempt.app, flow, answer).then(async (grant) => {
      // A visitor can add a scope to the Hub's URL, so what was granted is checked too. A Space's app always gets `profile`.
      assertAllowed(
        attempt,
        grant.tokens.scopes.filter((scope) => scope !== "profile"),
      );
      await saveGrant(attempt.entry, grant);
    });
    callbacks.set(flow.state, saved);
    void sleep(REMEMBER_MS, { keepsProcess: false }).then(() => callbacks.delete(flow.state));
  }
  await callbacks.get(flow.state);
}

function isAllowed({ scopes, allowScopes }: Attempt, scope: Scope): boolean {
  return !allowScopes || hasScope([...scopes, ...allowScopes], scope);
}

function assertAllowed(attempt: Attempt, scopes: Scope[]): void {
  if (scopes.every((scope) => isAllowed(attempt, scope))) return;
  throw new Failure("scope_not_allowed", "A scope is neither among the provider's nor in `allowScopes`.");
}
