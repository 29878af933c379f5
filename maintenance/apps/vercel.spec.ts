import { expect, test } from "../../e2e/fixtures";
import { alert, expectSignedIn, signIn } from "../../e2e/support/steps";

const DEEP_LINK = "/dashboard/organizations?q=labs";
const onVercel = (production, more) => ({
  AUTH_URL: undefined,
  VERCEL: "1",
  VERCEL_ENV: "production",
  VERCEL_PROJECT_PRODUCTION_URL: production.host,
  ...more,
});

test("on Vercel the secret is enough, and a visitor on an alias domain gets in", async ({
  page,
  hub,
  launch,
  front,
}) => {
  const [production, alias] = [await front({ tls: true }), await front({ tls: true })];
  const app = await launch(onVercel(production));
  for (const site of [production, alias]) site.targets.push(app.url);
  // Another host name, as cookies ignore ports.
  const start = alias.url.replace("localhost", "127.0.0.1") + DEEP_LINK;
  // The second time the Hub shows no screen, and production already has a session.
  for (let visit = 0; visit < 2; visit++) {
    await signIn(page, start);
    await expect(page).toHaveURL(production.url + DEEP_LINK);
  }
  expect(hub.seen("/oauth/authorize")[0].params.client_id).toBe(`${production.url}/.well-known/oauth-cimd`);
});

test.describe("a preview behind a protection gate", () => {
  async function deploy({ page, launch, front }, previewSettings = {}, everywhere = () => ({})) {
    const production = await front({ tls: true });
    const gated = await front({
      tls: true,
      gate: (request, response) =>
        !request.headers.cookie?.includes("gate=open") && Boolean(response.writeHead(401).end()),
    });
    const branch = gated.host.replace("localhost", "127.0.0.1");
    const preview = {
      VERCEL_ENV: "preview",
      VERCEL_URL: gated.host,
      VERCEL_BRANCH_URL: branch,
      ...previewSettings,
    };
    const apps = await Promise.all(
      [{}, preview].map((own) => launch(onVercel(production, { ...everywhere(production), ...own }))),
    );
    production.targets.push(apps[0].url);
    gated.targets.push(apps[1].url);
    const url = `https://${branch}`;
    await page.context().addCookies([{ name: "gate", value: "open", url }]);
    return { production, url, apps };
  }

  test("signs in and refreshes through production's client", async ({ page, hub, launch, front }) => {
    const { production, url, apps } = await deploy({ page, launch, front });
    expect((await fetch(`${url}/.well-known/oauth-cimd`)).status).toBe(401);
    await signIn(page, url + DEEP_LINK);
    await expect(page).toHaveURL(url + DEEP_LINK);
    const redirect_uri = `${production.url}/oauth/callback/huggingface`;
    expect(hub.seen("/oauth/authorize")).toMatchObject([{ params: { redirect_uri } }]);
    expect(hub.seen("authorization_code")).toMatchObject([{ params: { redirect_uri } }]);
    expect(await page.context().cookies(production.url)).toEqual([]);
    await apps[1].advance(9 * 3600);
    await page.goto(`${url}/dashboard`);
    await expectSignedIn(page);
  });

  test("ends on the preview also when AUTH_URL is not Vercel's production domain", async ({
    page,
    launch,
    front,
  }) => {
    const { url } = await deploy({ page, launch, front }, {}, (production) => ({
      AUTH_URL: production.url,
      VERCEL_PROJECT_PRODUCTION_URL: "apex.example",
    }));
    await signIn(page, url + DEEP_LINK);
    await expect(page).toHaveURL(url + DEEP_LINK);
  });

  test("with a domain of its own needs no production", async ({ page, hub, launch, front }) => {
    const staging = await front({ tls: true });
    const settings = { VERCEL_ENV: "preview", VERCEL_URL: "preview.example", AUTH_URL: staging.url };
    staging.targets.push((await launch(onVercel({ host: "app.example" }, settings))).url);
    await signIn(page, staging.url + DEEP_LINK);
    await expect(page).toHaveURL(staging.url + DEEP_LINK);
    expect(hub.seen("/oauth/authorize")).toMatchObject([
      { params: { redirect_uri: `${staging.url}/oauth/callback/huggingface` } },
    ]);
  });

  test("gets no code once it has a secret of its own", async ({ page, hub, launch, front }) => {
    const { url } = await deploy(
      { page, launch, front },
      { AUTH_SECRET: "a-secret-for-previews-and-nothing-else" },
    );
    await signIn(page, url);
    await expect(alert(page)).toContainText("no longer valid");
    expect(hub.seen("authorization_code")).toEqual([]);
  });
});
