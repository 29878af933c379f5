"use server";

import { refresh } from "next/cache";
import { explainDenial } from "@/components/refusal";
import { getConfig } from "@/lib/config";
import { type Actor, audit } from "@/lib/exchange/audit";
import { MAX_INPUT } from "@/lib/exchange/email";
import { auditable, type IssueInput, type IssueResult, issueAndRecord } from "@/lib/exchange/issue";
import { whoami } from "@/lib/huggingface";
import { asHubError, isHubError } from "@/lib/huggingface/errors";
import { checkOrg, needsSignIn, peekUser, refuse } from "@/lib/session";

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
  const user = await peekUser();
  const actor: Actor = { via: "dashboard", id: user?.id, name: user?.handle ?? user?.name };
  const { exchange } = getConfig();
  if (!exchange) {
    await audit({ actor, ...auditable(typed), outcome: "not_set_up" });
    return {
      typed,
      result: { outcome: "denied", message: "Token exchange is not set up. Reload the page." },
    };
  }

  // The only barrier: the Hub authenticates the app, not the person, and would issue a token for any member.
  const admin = await checkOrg(exchange.orgId, { role: "admin", fresh: true });
  if (!admin.ok) {
    await audit({ orgId: exchange.orgId, actor, ...auditable(typed), outcome: admin.reason });
    if (needsSignIn(admin)) return refuse(admin);
    const { title, text } = explainDenial(admin);
    return { typed, result: { outcome: "denied", message: `${title}. ${text}` } };
  }

  const result = await issueAndRecord(exchange, actor, typed);
  refresh();
  return { typed, result };
}

/** Asks the Hub whose token this is. It never redirects, which would take the token off the page. */
export async function checkToken(token: string): Promise<{ ok: boolean; message: string }> {
  const { exchange, issuer } = getConfig();
  const admin = exchange && (await checkOrg(exchange.orgId, { role: "admin" }));
  if (!admin?.ok)
    return { ok: false, message: admin ? `${explainDenial(admin).title}.` : "Token exchange is not set up." };

  const owner = await whoami(issuer, token).catch(asHubError);
  if (isHubError(owner)) return { ok: false, message: owner.message };
  return {
    ok: true,
    message: `The Hub accepts this token as ${owner.handle}, in ${owner.orgs.join(", ") || "no organization"}.`,
  };
}
