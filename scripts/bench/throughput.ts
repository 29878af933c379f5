import { inParallel, summarize, type User, visit } from "./load";
import { open, stranger } from "./users";

const ROUNDS = 9;
const WARM_UP_ROUNDS = 2;
const REQUESTS = 600;
const CONNECTIONS = 10;

type Arm = "none" | "ours" | "unseen" | "stock";
type Summary = ReturnType<typeof summarize>;

export interface Throughput {
  perSecond: Record<Arm, Summary>;
  /** Taken within each round, so that a drifting machine cancels out. */
  ratios: Record<"ofNoAuth" | "timesStock" | "unseenOfNoAuth" | "unseenTimesStock", Summary>;
}

export async function measureThroughput(app: string, users: User[]): Promise<Throughput> {
  const model = await open(users[0]?.cookie ?? "");
  const arms: Arm[] = ["none", "ours", "unseen", "stock"];
  const rounds: Record<Arm, number>[] = [];

  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    const strangers = await Promise.all(Array.from({ length: REQUESTS }, () => stranger(model)));
    const rates = { none: 0, ours: 0, unseen: 0, stock: 0 };
    for (const arm of arms) {
      const [crowd, path] = arm === "unseen" ? [strangers, "ours"] : [users, arm];
      const began = performance.now();
      await inParallel(REQUESTS, CONNECTIONS, (index) => {
        const { name, cookie } = crowd[index % crowd.length] as User;
        return visit(`${app}/bench/${path}`, cookie, `<h1>Hello ${arm === "none" ? "nobody" : name}.</h1>`);
      });
      rates[arm] = (REQUESTS * 1000) / (performance.now() - began);
    }
    if (round >= 0) rounds.push(rates);
    // Each arm takes its turn to go first.
    arms.push(...arms.splice(0, 1));
  }

  const rate = (arm: Arm): Summary => summarize(rounds.map((rates) => Math.round(rates[arm])));
  const ratio = (arm: Arm, base: Arm): Summary => summarize(rounds.map((rates) => rates[arm] / rates[base]));
  return {
    perSecond: { none: rate("none"), ours: rate("ours"), unseen: rate("unseen"), stock: rate("stock") },
    ratios: {
      ofNoAuth: ratio("ours", "none"),
      timesStock: ratio("ours", "stock"),
      unseenOfNoAuth: ratio("unseen", "none"),
      unseenTimesStock: ratio("unseen", "stock"),
    },
  };
}
