import { afterAll, afterEach, expect, test } from "vitest";
import { Visitor } from "@/e2e/support/visitor";
import { startSandbox } from "@/sandbox";

const hub = await startSandbox();
afterEach(() => hub.reset());
afterAll(() => hub.stop());

const CALLBACK = "http://localhost/oauth/callback/company";

/** Returns whether the provider showed its picker, and the query that it sent the browser back with. */
async function logIn(visitor, account, more = {}) {
  const query = new URLSearchParams({
    client_id: hub.company.settings.AUTH_COMPANY_ID,
    redirect_uri: CALLBACK,
    response_type: "code",
    scope: "openid",
    code_challenge: "c".repeat(43),
    code_challenge_method: "S256",
    ...more,
  });
  let response = await visitor.open(`${hub.company.url}/authorize?${query}`, undefined, CALLBACK);
  const asked = response.url.includes("/interaction/");
  if (asked) response = await visitor.open(response.url, { account }, CALLBACK);
  return { asked, ...Object.fromEntries(new URL(response.headers.get("location")).searchParams) };
}

test.each([true, false])("companyKeepsSession: %s, and prompt=login always asks", async (keeps) => {
  hub.state.companyKeepsSession = keeps;
  const [visitor, code] = [new Visitor(), expect.any(String)];
  expect(await logIn(visitor, "writer")).toMatchObject({ asked: true, code });
  expect(await logIn(visitor, "writer")).toMatchObject({ asked: !keeps, code });
  expect(await logIn(visitor, "member", { prompt: "login" })).toMatchObject({ asked: true, code });
});

test("companyDenial ends a login as Okta does for an unassigned user", async () => {
  hub.state.companyDenial = "Not assigned.";
  expect(await logIn(new Visitor(), "writer")).toMatchObject({
    error: "access_denied",
    error_description: "Not assigned.",
  });
});
