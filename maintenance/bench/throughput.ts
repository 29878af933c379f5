import { randomInt } from "node:crypto";
import type { App } from "../../e2e/support/app";
import { inParallel, summarize, type User, visit } from "./load";
import { open, stockUser, stranger } from "./users";

/** Rounds are many and short, so that the arms that one compares run at nearly the same time. */
const ROUNDS = 301;
const WARM_UP_ROUNDS = 30;
const REQUESTS = 50;
/** Prerendered pages are served so quickly that they need more requests for a steady figure. */
const STATIC_REQUESTS = 200;
const CONNECTIONS = 10;

const RATIOS = {
  ofNoAuth: ["ours", "none"],
  timesStock: ["ours", "stock"],
  unseenOfNoAuth: ["unseen", "none"],
  unseenTimesStock: ["unseen", "stock"],
  authOfNoAuth: ["auth", "none"],
  publicOfBare: ["public", "bare"],
  unproxiedOfBare: ["unproxied", "bare"],
} as const;

type Arm = (typeof RATIOS)[keyof typeof RATIOS][number];
type Summaries = Record<string, ReturnType<typeof summarize>>;

/** Requests a second for each arm, and their ratios. Those are taken within each round, so that drift cancels out. */
export async function measureThroughput(
  { app, proxied, unproxied, bare }: Record<"app" | "proxied" | "unproxied" | "bare", App>,
  users: User[],
): Promise<{ perSecond: Summaries; ratios: Summaries }> {
  const model = await open(users[0]?.cookie ?? "");
  const stockUsers = await Promise.all(users.map(stockUser));
  const nobody = [{ name: "nobody", cookie: "" }];
  const perSecond: Summaries = {};
  const rounds = Array.from({ length: ROUNDS }, () => new Map<Arm, number>());

  // The two groups are measured apart, as an arm that follows a pause in its process starts cold.
  const groups: Arm[][] = [
    ["none", "ours", "unseen", "auth", "stock"],
    ["bare", "public", "unproxied"],
  ];
  for (const group of groups) {
    for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
      const strangers = await Promise.all(Array.from({ length: REQUESTS }, () => stranger(model)));
      const arms: Record<Arm, [url: string, crowd: User[], requests?: number]> = {
        none: [`${app.url}/bench/none`, users.map(({ cookie }) => ({ name: "nobody", cookie }))],
        ours: [`${app.url}/bench/ours`, users],
        unseen: [`${app.url}/bench/ours`, strangers],
        auth: [`${app.url}/bench/auth`, users],
        stock: [`${app.url}/bench/stock`, stockUsers],
        public: [`${proxied.url}/bench/public`, nobody, STATIC_REQUESTS],
        unproxied: [`${unproxied.url}/bench/unproxied`, nobody, STATIC_REQUESTS],
        bare: [`${bare.url}/bench/public`, nobody, STATIC_REQUESTS],
      };
      const firstUser = (round + WARM_UP_ROUNDS) * REQUESTS;
      // An arm pays for some of the garbage of the one before it, so each has to follow all the others equally often.
      for (const arm of shuffled(group)) {
        const [url, crowd, requests = REQUESTS] = arms[arm];
        const began = performance.now();
        await inParallel(requests, CONNECTIONS, (index) => {
          const { name, cookie } = crowd[(firstUser + index) % crowd.length] as User;
          return visit(url, cookie, `<h1>Hello ${name}.</h1>`);
        });
        rounds[round]?.set(arm, (requests * 1000) / (performance.now() - began));
      }
    }
  }

  const rate = (rates: Map<Arm, number>, arm: Arm): number => rates.get(arm) ?? Number.NaN;
  for (const arm of groups.flat())
    perSecond[arm] = summarize(rounds.map((rates) => Math.round(rate(rates, arm))));
  const ratios = Object.entries(RATIOS).map(([name, [arm, base]]) => [
    name,
    summarize(rounds.map((rates) => rate(rates, arm) / rate(rates, base))),
  ]);
  return { perSecond, ratios: Object.fromEntries(ratios) };
}

function shuffled(arms: Arm[]): Arm[] {
  const left = [...arms];
  return arms.flatMap(() => left.splice(randomInt(left.length), 1));
}
