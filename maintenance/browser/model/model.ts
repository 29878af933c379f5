// Runs steps against the site, keeps its own account of who should be signed in, and compares the two.
import assert from "node:assert/strict";
import { Visitor } from "../../../e2e/support/visitor";
import type { Site } from "./model-site";
import {
  ACCOUNTS,
  type Account,
  BROWSERS,
  FRESH_CHECK,
  HUB_FAULTS,
  type HubFault,
  PAST_EXPIRY,
  type Step,
  TOKEN_SECONDS,
} from "./model-steps";

const BASE_SCOPES = ["openid", "profile", "email"];
const REMEMBERED_SECONDS = 600;
/** The sandbox's ID tokens last an hour by the real clock, so sign-in fails on an instance that is further ahead. */
const MAX_SECONDS = 3000;

/** One person's stay in one browser, across refreshes and grants. One sign-out ends all of it. */
interface Session {
  account: Account;
  /** The instances that saw it end. */
  endedOn: Set<number>;
}

/** One pass through the Hub's sign-in, and the chain of tokens that it began. */
interface Grant {
  session: Session;
  scopes: string[];
  revoked: boolean;
  refreshes: { spent: string; instance: number; seconds: number; shared: boolean; lost: boolean }[];
}

interface Browser {
  name: string;
  visitor: Visitor;
  /** From its latest sign-in, unless it has signed out since. */
  grant?: Grant;
  /** The step of that sign-in or sign-out. */
  since: number;
  /** Each delivers a response that is still on its way. */
  undelivered: (() => void)[];
}

type Answer = "in" | "out" | "unavailable";

export class Model {
  /** What has happened so far, for a failure's message. */
  readonly trace: string[] = [];
  private readonly browsers: Browser[] = Array.from({ length: BROWSERS }, (_, index) => ({
    name: `browser ${index}`,
    visitor: new Visitor(),
    since: 0,
    undelivered: [],
  }));
  private copy?: Browser;
  private readonly grants: Grant[] = [];
  private hubFault?: HubFault;
  private now = 0;
  private readonly ends = { hubFault: 0, stall: 0 };

  constructor(private readonly site: Site) {}

  async run(steps: Step[]): Promise<void> {
    await this.site.reset();
    this.site.hub.state.tokenSeconds = TOKEN_SECONDS;
    for (const [index, browser] of this.browsers.entries()) await this.signIn(browser, ACCOUNTS[index % 2]);

    for (const step of steps) {
      this.now += 1;
      await this.endFaults();
      this.trace.push(
        `${this.now}. browser ${step.browser}, instance ${step.on}: ${JSON.stringify(step.action)}`,
      );
      this.site.instance = step.on;
      await this.act(step);
      this.site.instance = step.checkOn;
      for (const browser of [...this.browsers, this.copy ?? []].flat()) await this.check(browser, step.path);
    }
  }

  private async act({ action, path, browser: index }: Step): Promise<unknown> {
    const { site } = this;
    const browser = this.browsers[index];
    const { grant } = browser;
    switch (action.do) {
      case "signIn":
        return this.signIn(browser, action.account, action);
      case "grant":
        return grant?.session.endedOn.size === 0 && this.signIn(browser, grant.session.account, action);
      case "signOut":
        return this.signOut(browser);
      case "signOutCopy":
        return this.copy && this.signOut(this.copy);
      case "advance":
        return this.advance(action.seconds);
      case "slowRefresh":
        await this.advance(PAST_EXPIRY);
        return this.sendSlowly(browser, site.url + path, grant);
      case "deliver":
        return browser.undelivered.splice(action.which % browser.undelivered.length, 1)[0]?.();
      case "copy":
        this.copy = { ...browser, name: "the copy", visitor: copyOf(browser.visitor, site.url) };
        return;
      case "revoke":
        for (const known of this.grants) known.revoked ||= known.session.account === action.account;
        return site.hub.revoke(action.account);
      case "stray401":
        if (this.hubFault || !(await this.advance(PAST_EXPIRY))) return;
        site.hub.state.faults = [{ on: "/oauth/userinfo", status: 401, times: 1 }];
        await this.check(browser, "/api/me");
        site.hub.state.faults = [];
        return;
      case "breakHub":
        this.hubFault = action.fault;
        this.ends.hubFault = this.now + action.steps;
        site.hub.state.faults = [HUB_FAULTS[action.fault]];
        return this.advance(PAST_EXPIRY);
      case "stallRedis":
        this.ends.stall = this.now + action.steps;
        return site.stallRedis();
    }
  }

  private async endFaults(): Promise<void> {
    if (this.site.isStalled && this.now >= this.ends.stall) {
      this.trace.push("Redis is back");
      await this.site.resumeRedis();
    }
    // The instances remember a failure for a moment, so the Hub's recovery takes an advance.
    if (this.hubFault && this.now >= this.ends.hubFault && (await this.advance(PAST_EXPIRY))) {
      this.trace.push("The Hub is back");
      this.hubFault = undefined;
      this.site.hub.state.faults = [];
    }
  }

  private async advance(seconds: number): Promise<boolean> {
    if (this.site.seconds + seconds > MAX_SECONDS) return false;
    await this.site.advance(seconds);
    return true;
  }

  private async signIn(
    browser: Browser,
    account: Account,
    { scope, late }: { scope?: string; late?: boolean } = {},
  ): Promise<void> {
    if (this.hubFault === "down") return;
    const { visitor, grant: earlier } = browser;
    visitor.leaveHub();
    const callback = await visitor.authorize(this.site.url, account, scope ? { scope } : {});

    const continues = earlier?.session.account === account && earlier.session.endedOn.size === 0;
    if (earlier?.session.account !== account) await this.endSession(browser);
    const grant = {
      session: continues ? earlier.session : { account, endedOn: new Set<number>() },
      scopes: [...new Set([...(earlier?.scopes ?? BASE_SCOPES), scope ?? []].flat())],
      revoked: false,
      refreshes: [],
    };
    this.grants.push(grant);
    const since = this.now;
    await this.sendSlowly(browser, callback, grant, () => {
      if (since >= browser.since) Object.assign(browser, { grant, since });
    });
    if (!late) browser.undelivered.pop()?.();
  }

  private async signOut(browser: Browser): Promise<void> {
    await this.endSession(browser);
    await browser.visitor.send(`${this.site.url}/oauth/signout`, {});
    Object.assign(browser, { grant: undefined, since: this.now });
  }

  private async endSession({ visitor, grant }: Browser): Promise<void> {
    const [cookie] = await this.site.sessionsIn(visitor.cookies(this.site.url));
    if (cookie) grant?.session.endedOn.add(this.site.instance);
  }

  /** Has the app answer now, and leaves the response for a `deliver` step. */
  private async sendSlowly(browser: Browser, url: string, grant?: Grant, onArrival?: () => void) {
    const headers = { cookie: browser.visitor.cookies(url) };
    const response = await this.noteRefreshes(grant, () => fetch(url, { headers, redirect: "manual" }));
    await response.arrayBuffer();
    await this.checkTokens(browser, response.headers.getSetCookie().join("; "), grant);
    const sentAt = this.now;
    browser.undelivered.push(() => {
      if (sentAt < this.now) this.trace.push(`   ${browser.name} gets the response from step ${sentAt}`);
      browser.visitor.receive(response);
      onArrival?.();
    });
  }

  /** Records the refresh tokens that the Hub used up during a request. */
  private async noteRefreshes<T>(grant: Grant | undefined, request: () => Promise<T>): Promise<T> {
    const { site, hubFault } = this;
    const before = site.hub.seen("refresh_token").length;
    const result = await request();
    const lost = hubFault === "garbled";
    if (!grant || (hubFault && !lost)) return result;
    for (const { params } of site.hub.seen("refresh_token").slice(before)) {
      const spent = params.refresh_token;
      if (grant.refreshes.some((refresh) => refresh.spent === spent)) continue;
      const { instance, seconds } = site;
      grant.refreshes.push({ spent, instance, seconds, shared: site.sharesState(), lost });
    }
    return result;
  }

  /** Opens a page, and checks the three invariants. */
  private async check(browser: Browser, path: string): Promise<void> {
    const { site } = this;
    const { name, visitor, grant } = browser;
    const [cookie] = await site.sessionsIn(visitor.cookies(site.url));
    const isExpired = cookie && cookie.hub.tokens.expiresAt < Date.now() + site.seconds * 1000;
    const { answer, body } = await this.noteRefreshes(grant, () => open(visitor, site.url + path));
    const where = `${name} is "${answer}" at ${path} on instance ${site.instance}`;

    // A session that ended in another browser is refused where that is known. Redis is asked at a refresh or fresh check.
    const endedOn = grant?.session.endedOn;
    const asksRedis = site.sharesState() && (isExpired || path === FRESH_CHECK);
    if (!grant || endedOn?.has(site.instance) || (endedOn?.size && asksRedis)) {
      return assert(answer === "out", `A signed-out session must stay out, but ${where}.`);
    }
    if (grant.revoked && path === FRESH_CHECK)
      assert(answer !== "in", `A revoked user must fail a fresh check, but ${where}.`);

    const { account } = grant.session;
    if (answer !== "out") {
      const [current] = await site.sessionsIn(visitor.cookies(site.url));
      const userId = site.hub.state.accounts[account].id;
      assert(
        current?.hub.userId === userId,
        `The newest account, ${account}, must stay, but ${name} lost it.`,
      );
    }
    await this.checkTokens(browser, visitor.cookies(site.url));
    for (const known of ACCOUNTS) {
      const isShown = body.includes(site.hub.state.accounts[known].name);
      if (known !== account) assert(!isShown, `Nobody may see another's account, but ${where} as ${known}.`);
      else if (answer === "in" && path !== FRESH_CHECK && !path.endsWith("organizations"))
        assert(isShown, `The app must show ${account}, but ${where} as nobody.`);
    }
    if (answer === "in" && path === "/api/me") {
      const [shown, granted] = [JSON.parse(body).scopes, grant.scopes].map((list) => `${list.toSorted()}`);
      assert(shown === granted, `The newest scopes, ${granted}, must stay, but ${where} with ${shown}.`);
    }

    if (endedOn?.size || grant.revoked || this.cannotCatchUp(grant, cookie?.hub.tokens.refreshToken)) return;
    const isOutage = this.hubFault || (site.redis && !site.sharesState() && path === FRESH_CHECK);
    assert(
      answer === "in" || (answer === "unavailable" && isOutage),
      `A healthy user must stay signed in, but ${where}.`,
    );
  }

  /** Whether a refresh since this token was issued is lost, forgotten, or known only to the other instance. */
  private cannotCatchUp({ refreshes }: Grant, refreshToken: string | undefined): boolean {
    const { site } = this;
    const first = refreshes.findIndex(({ spent }) => spent === refreshToken);
    return (first < 0 ? [] : refreshes.slice(first)).some(
      ({ lost, seconds, instance, shared }) =>
        lost ||
        site.seconds - seconds > REMEMBERED_SECONDS ||
        (instance !== site.instance && !(shared && site.sharesState())),
    );
  }

  /** Each cookie's token must belong to the user that the cookie names, and to `grant`'s if one is given. */
  private async checkTokens({ name }: Browser, cookies: string, grant?: Grant): Promise<void> {
    const expected = grant && this.site.hub.state.accounts[grant.session.account].id;
    for (const { hub } of await this.site.sessionsIn(cookies)) {
      const owner = await this.site.ownerOf(hub.tokens.accessToken);
      assert(
        owner === hub.userId && owner === (expected ?? owner),
        `Nobody may hold another's token, but ${name}, as ${expected ?? hub.userId}, has one of ${owner}.`,
      );
    }
  }
}

async function open(visitor: Visitor, url: string): Promise<{ answer: Answer; body: string }> {
  const response = await visitor.open(url);
  const body = await response.text();
  if (response.status === 401 || new URL(response.url).pathname === "/signin") return { answer: "out", body };
  if (response.status === 503 || /The Hub is unreachable|cannot be confirmed right now/.test(body))
    return { answer: "unavailable", body };
  assert(response.ok && response.url === url, `${url} ended at ${response.url} with ${response.status}.`);
  assert(
    !url.endsWith(FRESH_CHECK) || body.includes("Nothing is in your way"),
    `${url} names another denial.`,
  );
  return { answer: "in", body };
}

function copyOf(visitor: Visitor, url: string): Visitor {
  const pairs = visitor.cookies(url).split("; ").filter(Boolean);
  const response = new Response(null, { headers: pairs.map((pair) => ["set-cookie", pair]) });
  const copy = new Visitor();
  copy.receive(Object.defineProperty(response, "url", { value: url }));
  return copy;
}
