// The check's steps, in an order in which none can spoil a later one. The Hub remembers a granted org, so the sign-ins
// without one come first. A spent refresh token may end every grant, so it is sent after all else is known.
import {
  asHubError,
  type Client,
  fetchProfile,
  type HubError,
  hasScope,
  isHubError,
  refreshTokens,
  type Scope,
  type Tokens,
} from "../../lib/huggingface";
import { orgFields, orgFindings, pickOrg, readUserinfo, type View, type Views } from "./orgs";
import type { Report } from "./report";
import type { Grant, SignIn } from "./sign-in";
import { HAS_TERMINAL, readLine } from "./terminal";

const BASE: Scope[] = ["openid", "profile"];
export const SCOPES = {
  base: BASE,
  memberships: [...BASE, "read-memberships"],
  all: [...BASE, "read-memberships", "read-billing"],
} satisfies Record<string, Scope[]>;

interface Check {
  client: Client & { issuer: string };
  signIn: SignIn;
  /** The org to ask for. Default: one that the Hub lists. */
  orgId?: string;
}

/** Runs the steps, and writes what they find into `report`. Throws an error for the user if it cannot go on. */
export async function runSteps(check: Check, report: Report): Promise<void> {
  const { client, signIn } = check;
  const { findings } = report;
  console.log("\nSign-in 1 of 4. Select no organization.");
  const first = await signIn(SCOPES.base);
  if (typeof first === "string") throw new Error(`The first sign-in failed. ${first}`);
  findings.refreshes = first.tokens.refreshToken !== undefined;
  findings.namesScopes = !first.tokens.scopesAssumed;
  findings.sendsIss = first.sendsIss;
  const views: Views = { plain: await readUserinfo(client, first.tokens) };

  const refreshed = findings.refreshes ? await refresh(client, first.tokens) : undefined;
  // The Hub may redeem a code without looking at the secret.
  if (isHubError(refreshed) && refreshed.code === "invalid_client" && client.clientSecret)
    throw new Error(`${refreshed.message} Check AUTH_HUGGINGFACE_SECRET, and run this again.`);
  if (refreshed) findings.refreshWorks = isHubError(refreshed) ? (refreshed.temporary ? null : false) : true;
  // After a failed refresh, nobody knows whether the token is spent.
  const earlier = isHubError(refreshed) ? undefined : (refreshed ?? first.tokens);
  if (refreshed && earlier) findings.rotates = earlier.refreshToken !== first.tokens.refreshToken;

  let latest: Tokens | undefined;
  async function look(grant: Grant | string, asked: Scope[]): Promise<View | undefined> {
    if (typeof grant === "string") return void console.log(`Skipped. ${grant}`);
    const view = await readUserinfo(client, grant.tokens);
    if (view && views.plain && view.userId !== views.plain.userId)
      throw new Error("That was another account. Run the check again, with one account throughout.");
    // A grant whose account is unknown says nothing about the first.
    if (view && views.plain) latest = grant.tokens;
    const isWhole = asked.every((scope) => hasScope(grant.tokens.scopes, scope));
    if (!grant.tokens.scopesAssumed) findings.grantsAllScopes = isWhole && (findings.grantsAllScopes ?? true);
    return view;
  }

  console.log("\nSign-in 2 of 4, with read-memberships. Select no organization.");
  let wider: Scope[] = SCOPES.all;
  let second = await signIn(wider);
  if (typeof second === "string" && second.includes("invalid_scope")) {
    console.log("The Hub refused a scope. Try once more, without read-billing.");
    wider = SCOPES.memberships;
    second = await signIn(wider);
  }
  views.memberships = await look(second, wider);

  const orgId = check.orgId ?? pickOrg(views);
  console.log(`\nSign-in 3 of 4${orgId ? ", with orgIds. Leave the selection as it is" : ""}.`);
  const third = await look(await signIn(SCOPES.base, orgId), SCOPES.base);
  if (orgId) views.orgIds = third;
  if (orgId && views.memberships) {
    console.log("\nSign-in 4 of 4, with both. Leave the selection as it is.");
    views.both = await look(await signIn(wider, orgId), wider);
  } else console.log("\nSign-in 4 is left out, as it needs an organization and read-memberships.");
  Object.assign(findings, orgFindings(views, orgId));
  report.orgFields = orgFields(views, orgId);

  // Two sign-ins that are given one single-use token would spend it for each other.
  const sharesToken = findings.rotates && latest?.refreshToken === earlier?.refreshToken;
  if (earlier && latest) findings.grantsIndependent = !sharesToken && (await isAlive(client, earlier));
  if (findings.rotates && latest) findings.reuseEndsGrant = await reuseEndsGrant(client, latest, report);
  if (HAS_TERMINAL) await offerDisconnect(check, report);
  else console.log("\nSkipped disconnecting the app, which needs a person at a terminal.");
}

function refresh(client: Client, { refreshToken = "", ...tokens }: Tokens): Promise<Tokens | HubError> {
  return refreshTokens(client, { ...tokens, refreshToken }).catch(asHubError);
}

/** Returns whether the Hub accepted a token, or null if its answer is about something else, such as an outage. */
function accepted(answer: object): boolean | null {
  if (!isHubError(answer)) return true;
  if (!answer.temporary && answer.code !== "invalid_client") return false;
  return leftOpen(answer);
}

function leftOpen({ message }: { message: string }): null {
  console.log(`A step was left open. ${message}`);
  return null;
}

/** Returns whether a grant still works. This spends its refresh token. */
async function isAlive(client: Check["client"], tokens: Tokens): Promise<boolean | null> {
  if (tokens.refreshToken) return accepted(await refresh(client, tokens));
  const answer = await fetchProfile(client.issuer, tokens).catch(asHubError);
  return isHubError(answer) && Date.now() >= tokens.expiresAt ? null : accepted(answer);
}

async function reuseEndsGrant(
  client: Check["client"],
  spent: Tokens,
  { findings }: Report,
): Promise<boolean | null> {
  const current = await refresh(client, spent);
  if (isHubError(current)) return leftOpen(current);
  const again = await refresh(client, spent);
  findings.acceptsSpentToken = accepted(again);
  // A Hub that forgives a quick repeat may still punish a late one.
  if (findings.acceptsSpentToken !== false) return null;
  const alive = await isAlive(client, current);
  return alive === null ? null : !alive;
}

async function offerDisconnect({ client, signIn }: Check, { findings }: Report): Promise<void> {
  console.log("\nAlso check what disconnecting the app does? It takes one more sign-in. [y/N]");
  if (!/^\s*y/i.test((await readLine()) ?? "")) return;
  const grant = await signIn(SCOPES.base);
  if (typeof grant === "string") return console.log(`Skipped. ${grant}`);
  console.log(
    `Open ${client.issuer}/settings/connected-applications\nDisconnect the app there, then press Enter.`,
  );
  if ((await readLine()) === undefined || Date.now() >= grant.tokens.expiresAt) return;
  const answer = await fetchProfile(client.issuer, grant.tokens).catch(asHubError);
  const works = accepted(answer);
  if (works === false) findings.disconnectEndsToken = true;
  // Only a refused refresh shows that the app was really disconnected.
  else if (works && (await isAlive(client, grant.tokens)) === false) findings.disconnectEndsToken = false;
  else if (works) leftOpen({ message: "The app still seems to be connected." });
}
