// Example Corp, a fictional company's OpenID provider.
import { randomBytes } from "node:crypto";
import { text } from "node:stream/consumers";
import type { Middleware } from "koa";
import Provider, { type AccountClaims } from "oidc-provider";
import { idFor } from "./accounts";
import { loopbackCallbacks } from "./apps";
import { signingKey } from "./keys";
import { accountButton, layout } from "./pages";
import { allowAnyLoopbackPort } from "./provider";
import { listen } from "./server";
import type { State } from "./state";
import { createStorage } from "./storage";
import { recordAndInjectFaults } from "./wire";

export interface Employee {
  name: string;
  about: string;
  claims: Record<string, unknown>;
}

type EmployeeName = "admin" | "writer" | "member" | "outsider" | "unverified" | "contractor" | "entra";

declare module "./state" {
  interface State {
    employees: Record<EmployeeName, Employee> & Record<string, Employee>;
    /** Where the company's provider puts `email_verified`. */
    companyClaimsIn: "both" | "id_token" | "userinfo";
    /** Whether the provider remembers a login, as real ones do, and so skips its picker unless sent `prompt=login`. */
    companyKeepsSession: boolean;
    /** When this is set, every login ends in `access_denied` with it as the description, as for Okta's unassigned users. */
    companyDenial: string | undefined;
    /** Whether employees have a `picture` that answers 401 to a browser, as Entra's does. */
    companyPictureNeedsToken: boolean;
    /** Whether the provider percent-decodes Basic credentials (RFC 6749, 2.3.1). LemonLDAP::NG does not. */
    companyDecodesBasic: boolean;
  }
}

type CompanyState = Pick<State, "employees" | Extract<keyof State, `company${string}`>>;

const CLIENT = { AUTH_COMPANY_ID: "sandbox-company-app", AUTH_COMPANY_SECRET: "sandbox-company-secret" };
/** A second app at the provider, whose secret changes when it is percent-encoded. */
export const BASE64_CLIENT = {
  AUTH_COMPANY_ID: "sandbox-base64-app",
  AUTH_COMPANY_SECRET: "sandbox+company/secret==",
};
const BANNER = "<b>Example Corp.</b> This company and its employees are fictional.";

export interface Company {
  url: string;
  settings: typeof CLIENT & { AUTH_COMPANY_ISSUER: string; HF_COMPANY_DOMAINS: string };
}

export function companyDefaults(): CompanyState {
  const employee = (
    name: string,
    about: string,
    email: string,
    proof: object = { email_verified: true },
  ): Employee => ({
    name,
    about,
    claims: { email, ...proof },
  });
  return {
    companyClaimsIn: "both",
    companyKeepsSession: false,
    companyDenial: undefined,
    companyPictureNeedsToken: false,
    companyDecodesBasic: true,
    employees: {
      admin: employee("Admin Alpaca", "Admin of Example Labs", "admin@example.com"),
      writer: employee("Writer Wombat", "Writes to Example Labs", "writer@example.com"),
      member: employee("Member Meerkat", "Reads Example Labs", "member@example.com"),
      outsider: employee("Outsider Otter", "Not in Example Labs", "outsider@example.com"),
      unverified: employee("Unverified Urchin", "Email not verified", "writer@example.com", {
        email_verified: false,
      }),
      contractor: employee("Contractor Crane", "At another domain", "contractor@contractor.example"),
      entra: employee("Entra Egret", "Verified in Entra's way", "member@example.com", { xms_edov: true }),
    },
  };
}

/** Starts the provider beside the Hub that `hub` describes. */
export async function startCompany(
  state: State,
  hub: { port?: number; redirectUris?: string[] },
): Promise<Company & { close(): void }> {
  // A Hub on a fixed port gets a company on one too, so that saved settings outlast a restart.
  const port = hub.port ? hub.port + 100 : 0;
  const { url, serve, close } = await listen(port).catch(() => {
    console.warn(
      `# Port ${port} is busy. The sandbox wanted it for its company provider, which listens 100 above --port, and takes another.`,
    );
    return listen(0);
  });
  const provider = createCompanyProvider(url, state, hub.redirectUris ?? []);
  provider.use(recordUnderCompany(state));
  provider.use(companyManners(state));
  provider.use(picker(provider, state));
  provider.on("server_error", (_, error) => console.error(error));
  serve(provider);
  return { url, settings: { AUTH_COMPANY_ISSUER: url, ...CLIENT, HF_COMPANY_DOMAINS: "example.com" }, close };
}

function createCompanyProvider(issuer: string, state: State, redirectUris: string[]): Provider {
  const siblings = redirectUris.map((uri) => uri.replace(/\/huggingface$/, "/company"));
  const provider = new Provider(issuer, {
    adapter: createStorage(async () => undefined),
    clients: [CLIENT, BASE64_CLIENT].map((client) => ({
      client_id: client.AUTH_COMPANY_ID,
      client_secret: client.AUTH_COMPANY_SECRET,
      redirect_uris: [...new Set([...loopbackCallbacks("company"), ...redirectUris, ...siblings])],
    })),
    clientAuthMethods: ["client_secret_basic", "client_secret_post"],
    pkce: { required: () => true },
    jwks: { keys: [signingKey("company")] },
    cookies: {
      keys: [randomBytes(32).toString("hex")],
      // Cookies ignore ports, so the default names would overwrite the sandbox Hub's.
      names: { session: "company_session", interaction: "company_interaction", resume: "company_resume" },
    },
    routes: { authorization: "/authorize", userinfo: "/userinfo" },
    features: { devInteractions: { enabled: false }, rpInitiatedLogout: { enabled: false } },
    responseTypes: ["code"],
    claims: {
      profile: ["name", "preferred_username", "picture"],
      email: ["email", "email_verified", "xms_edov", "hd"],
    },
    conformIdTokenClaims: false,
    clientBasedCORS: () => false,
    expiresWithSession: () => false,
    ttl: { AccessToken: 3600, Grant: 3600, IdToken: 3600, Interaction: 3600, Session: 3600 },
    findAccount(_, sub) {
      const employee = Object.entries(state.employees).find(([key]) => subOf(key) === sub)?.[1];
      const picture = state.companyPictureNeedsToken ? `${issuer}/photo` : undefined;
      return (
        employee && {
          accountId: sub,
          claims: (use) => ({ picture, ...claimsFor(use, sub, employee, state) }),
        }
      );
    },
    // The company has approved the app for everyone, so there is no consent screen.
    async loadExistingGrant({ oidc }) {
      const grant = new oidc.provider.Grant({
        accountId: oidc.account?.accountId,
        clientId: oidc.client?.clientId,
      });
      grant.addOIDCScope(String(oidc.params?.scope));
      await grant.save();
      return grant;
    },
    renderError(ctx, { error, error_description: description = error }) {
      ctx.type = "text";
      ctx.body = `Example Corp refused the request: ${description}`;
    },
  });
  allowAnyLoopbackPort(provider);
  return provider;
}

function subOf(key: string): string {
  return idFor(`employee ${key}`);
}

function claimsFor(use: string, sub: string, { name, claims }: Employee, state: State): AccountClaims {
  const { email_verified, xms_edov, ...rest } = claims;
  return {
    name,
    ...rest,
    sub,
    ...(["both", use].includes(state.companyClaimsIn) && { email_verified }),
    ...(use === "id_token" && { xms_edov }),
  };
}

/** `seen()` and faults know the company's paths with `/company` in front, which tells them from the Hub's. */
function recordUnderCompany(state: State): Middleware {
  const record = recordAndInjectFaults(state);
  return (ctx, next) => {
    const { path } = ctx;
    ctx.path = `/company${path}`;
    return record(ctx, () => {
      ctx.path = path;
      return next();
    });
  };
}

/** The places where real providers depart from oidc-provider. */
function companyManners(state: State): Middleware {
  return async (ctx, next) => {
    const credentials = Buffer.from(ctx.get("authorization").replace(/^basic /i, ""), "base64").toString();
    if (ctx.path === "/token" && !state.companyDecodesBasic && credentials.includes("%")) {
      ctx.status = 401;
      ctx.body = { error: "invalid_client" };
    } else if (ctx.path === "/photo") {
      ctx.status = 401;
    } else {
      await next();
      if (!state.companyKeepsSession) await ctx.oidc?.session?.destroy();
    }
  };
}

function picker(provider: Provider, state: State): Middleware {
  return async (ctx, next) => {
    if (!ctx.path.startsWith("/interaction/")) return next();
    const interaction = await provider.interactionDetails(ctx.req, ctx.res).catch(() => undefined);
    if (!interaction) {
      ctx.status = 400;
      ctx.body = layout(BANNER, "This sign-in is over", "<p>Start again from the app.</p>");
      return;
    }
    const form = new URLSearchParams(await text(ctx.req));
    const key = form.get("account") ?? "";
    if (!form.has("cancel") && !Object.hasOwn(state.employees, key)) {
      ctx.body = pickerPage(state.employees);
      return;
    }
    const isDenied = form.has("cancel") || state.companyDenial !== undefined;
    if (interaction.session && !isDenied) {
      // A new login replaces the old one. Left to itself, oidc-provider would first show a logout screen.
      await (await provider.Session.findByUid(interaction.session.uid))?.destroy();
      interaction.session = undefined;
      await interaction.persist();
    }
    const result = isDenied
      ? { error: "access_denied", error_description: state.companyDenial }
      : { login: { accountId: subOf(key) } };
    ctx.status = 303;
    ctx.redirect(await provider.interactionResult(ctx.req, ctx.res, result));
  };
}

function pickerPage(employees: State["employees"]): string {
  const buttons = Object.entries(employees).map(([key, { name, about, claims }]) =>
    accountButton(key, name, `${about} · ${claims.email ?? "no email"}`),
  );
  const form = `<form method="post">${buttons.join("")}<button name="cancel" value="1">Cancel</button></form>`;
  return layout(BANNER, "Choose your company account", form);
}
