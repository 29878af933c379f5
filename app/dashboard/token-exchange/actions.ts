"use server";

import { refresh } from "next/cache";
import { checkUser } from "@/auth";
import { type Denial, explainDenial, needsSignIn, orRefuse, type User } from "@/lib/auth";
import { getConfig } from "@/lib/config";
import {
  type Actor,
  audit,
  auditable,
  countAttempt,
  type IssueInput,
  type IssueResult,
  issueAndRecord,
  MAX_INPUT,
  MESSAGES,
} from "@/lib/exchange";
import { asHubError, isHubError, whoami } from "@/lib/huggingface";
import { checkAdmin } from "./admin";

export interface IssueState {
  /** Shown again in the form. */
  typed: IssueInput;
  result?: IssueResult | { outcome: "denied"; message: string };
}

export async function issueToken(_: IssueState, form: FormData): Promise<IssueState> {
  const typed = {
    email: String(form.get("email") ?? "").slice(0, MAX_INPUT + 1),
    scopes: form.getAll("scope").map(String),
  };
  const denied = (message: string): IssueState => ({ typed, result: { outcome: "denied", message } });
  const { exchange } = getConfig();
  const { user } = await checkUser();
  const attempt = { orgId: exchange?.orgId, actor: actorOf(user), ...auditable(typed) };
  if (!exchange) {
    await audit({ ...attempt, outcome: "not_set_up" });
    return denied(MESSAGES.not_set_up);
  }

  // The rate limit comes first, as the admin check calls the Hub. Only the first attempt over it enters the history.
  const excess = user ? await countAttempt(user.id) : 0;
  if (excess > 0) {
    await audit({ ...attempt, outcome: "too_many" }, excess === 1 ? "denied" : "none");
    return denied(MESSAGES.too_many);
  }

  const admin = await checkAdmin(exchange.orgId);
  // The check may have learned a new handle.
  const actor = actorOf(admin.user ?? user);
  if (!admin.ok) {
    await audit({ ...attempt, actor, outcome: admin.reason }, user ? "denied" : "none");
    if (needsSignIn(admin)) return orRefuse<never>(admin);
    // The page shows the way forward, such as the button that confirms a sign-in.
    if (explainDenial(admin).remedy) refresh();
    return denied(explain(admin));
  }
  const result = await issueAndRecord(exchange, actor, typed);
  refresh();
  // With the email gone from the form, a second press of Enter cannot issue a second token.
  return { typed: result.outcome === "issued" ? { ...typed, email: "" } : typed, result };
}

function actorOf(user: User | undefined): Actor {
  return { via: "dashboard", id: user?.id, name: user?.handle ?? user?.name };
}

function explain(denial: Denial): string {
  const { title, next } = explainDenial(denial);
  return `${title}. ${next}`;
}

/** Returns whose token this is, or why the Hub did not say. It never redirects, which would take the token off the page. */
export async function checkToken(token: string): Promise<{ handle: string; orgs: string[] } | string> {
  const { exchange, issuer } = getConfig();
  const admin = exchange && (await checkAdmin(exchange.orgId));
  if (!admin?.ok) return admin ? explain(admin) : MESSAGES.not_set_up;

  const owner = await whoami(issuer, token).catch(asHubError);
  return isHubError(owner) ? owner.message : owner;
}
