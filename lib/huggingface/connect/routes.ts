// The three routes of a connection.
import { type ClientMetadata, clientMetadata } from "../cimd";
import type { HuggingFaceProvider } from "../provider";
import { isSentFrom, readBody } from "../requests";
import type { Scope } from "../scopes";
import { deleteGrant } from "../vault/grants";
import { type Entry, secretsOf } from "../vault/records";
import { Failure, report } from "./failures";
import { type Jar, keepFlow, takeFlow } from "./flow";
import { type Attempt, begin, finish } from "./steps";
import { originOf, returnPath, withError } from "./urls";

const MAX_FORM_BYTES = 64 * 1024;
const NO_STORE = { "cache-control": "private, no-store" };

/** What the routes need of `createConnection`. */
export interface Setup extends Pick<Entry, "secret"> {
  provider: HuggingFaceProvider;
  basePath: string;
  home: string;
  allowScopes?: readonly Scope[];
  /** Returns the place in the storage of whoever is logged in. */
  currentEntry(): Promise<Entry | undefined>;
}

export function documentOf(
  { provider, basePath }: Pick<Setup, "provider" | "basePath">,
  origin: string,
): ClientMetadata {
  return clientMetadata({ ...provider.hub.cimd, origin, basePath }, provider.id);
}

export async function handle(setup: Setup, request: Request): Promise<Response> {
  const { provider, basePath } = setup;
  const { pathname, searchParams } = new URL(request.url);
  if (!pathname.startsWith(`${basePath}/`)) {
    throw new TypeError(
      `createConnection(): its handlers are not under its basePath. Move them to app${basePath}/[...action]/route.ts, or set basePath.`,
    );
  }
  const route = `${request.method} ${pathname.slice(basePath.length).replace(/\/$/, "")}`;
  const jar: Jar = { request, origin: originOf(provider, request), basePath, changes: [] };
  if (route === `GET /callback/${provider.id}`) return callback(setup, jar, searchParams);
  if (route !== "POST /connect" && route !== "POST /disconnect")
    return refuse(404, "not_found", `Post a form to ${basePath}/connect or ${basePath}/disconnect.`);

  if (!isSentFrom(jar.origin, request.headers))
    return refuse(403, "cross_site", "The form is not this app's own.");
  const body = await readBody(request, MAX_FORM_BYTES);
  if (body === undefined) return refuse(413, "too_large", `The form is over ${MAX_FORM_BYTES} bytes.`);
  const headers = { "content-type": request.headers.get("content-type") ?? "" };
  const form = body
    ? await new Response(body, { headers }).formData().catch(() => undefined)
    : new FormData();
  return form
    ? post(setup, jar, form, route === "POST /connect")
    : refuse(400, "invalid_request", "Send a form.");
}

async function post(setup: Setup, jar: Jar, form: FormData, connects: boolean): Promise<Response> {
  // The form is the app's own, but may be on another of its addresses, such as a preview's.
  const visited = URL.parse(jar.request.headers.get("origin") ?? "")?.origin ?? jar.origin;
  const returnTo = returnPath(form.get("returnTo"), visited, setup.basePath) ?? setup.home;
  try {
    const attempt = await attemptOf(setup, jar);
    if (!connects) return await deleteGrant(attempt.entry).then(() => redirect(jar, visited + returnTo));
    if (visited !== jar.origin) {
      throw new Failure(
        "misconfigured",
        `The form is not on ${jar.origin}, to which the Hub would send the user back without their cookies. Open the app there, or correct AUTH_URL.`,
      );
    }
    const { flow, url } = await begin(attempt, form, returnTo);
    await keepFlow(jar, flow, secretsOf(setup));
    return redirect(jar, url);
  } catch (error) {
    return redirect(jar, visited + withError(returnTo, report(error)));
  }
}

async function callback(setup: Setup, jar: Jar, answer: URLSearchParams): Promise<Response> {
  let returnTo = setup.home;
  try {
    const flow = await takeFlow(jar, answer.get("state") ?? "", secretsOf(setup));
    if (!flow) throw new Failure("expired");
    returnTo = flow.returnTo;
    await finish(await attemptOf(setup, jar), flow, answer);
  } catch (error) {
    returnTo = withError(returnTo, report(error));
  }
  return redirect(jar, jar.origin + returnTo);
}

async function attemptOf(setup: Setup, { origin }: Jar): Promise<Attempt> {
  const entry = await setup.currentEntry();
  if (!entry) throw new Failure("signed_out");
  const { client, scopes } = setup.provider.hub;
  const {
    client_id,
    redirect_uris: [redirectUri = ""],
  } = documentOf(setup, origin);
  const app = { ...client, clientId: client.clientId || client_id, redirectUri };
  return { app, entry, scopes, allowScopes: setup.allowScopes };
}

function redirect({ changes }: Jar, location: string): Response {
  const headers = new Headers({ ...NO_STORE, location });
  for (const cookie of changes) headers.append("set-cookie", cookie);
  return new Response(null, { status: 303, headers });
}

function refuse(status: number, error: string, message: string): Response {
  return Response.json({ error, message }, { status, headers: NO_STORE });
}
