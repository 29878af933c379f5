// Interleaves sign-ins, refreshes, sign-outs, late responses and faults at random, over two instances.
// To explore: MODEL_SEED=100 MODEL_RUNS=50 npx playwright test --config maintenance model.spec. Each run takes the next seed.
import fc from "fast-check";
import { test as base } from "../../e2e/fixtures";
import { Model } from "./model/model";
import { type Redis, Site } from "./model/model-site";
import { scenarios } from "./model/model-steps";

/** Between them, these catch the loss of the floor cookie, the sign-out record, the cookie order or a shared refresh. */
const DEFAULT_SEEDS = { withoutRedis: [2, 6, 9], withRedis: [7] };
const { MODEL_SEED, MODEL_RUNS } = process.env;
const CHOSEN_SEEDS =
  MODEL_SEED || MODEL_RUNS
    ? Array.from({ length: Number(MODEL_RUNS || 1) }, (_, run) => Number(MODEL_SEED || 1) + run)
    : undefined;

const test = base.extend<{ explore(redis?: Redis): Promise<void> }>({
  async explore({ hub, launch, front }, use) {
    await use(async (redis) => {
      const seeds = CHOSEN_SEEDS ?? (redis ? DEFAULT_SEEDS.withRedis : DEFAULT_SEEDS.withoutRedis);
      test.setTimeout(60_000 * (seeds.length + 1));
      const { url, targets } = await front({ pick: () => site.instance });
      const apps = await Promise.all(
        [0, 1].map(() => launch({ AUTH_URL: url, REDIS_URL: redis?.url ?? "" })),
      );
      targets.push(...apps.map((app) => app.url));
      const site: Site = new Site(url, hub, apps, redis);

      const failures: string[] = [];
      for (const seed of seeds) {
        const model = new Model(site);
        const [steps] = fc.sample(scenarios, { seed, numRuns: 1 });
        await model.run(steps).catch((error: Error) => {
          failures.push([`MODEL_SEED=${seed}: ${error.message}`, ...model.trace].join("\n  "));
        });
      }
      if (failures.length > 0) throw new Error(failures.join("\n\n"));
    });
  },
});

const RULES = "sign-outs hold, tokens stay with their owners, and healthy users stay in";

test(`without Redis, ${RULES}`, { tag: "@slow" }, ({ explore }) => explore());

test(`with Redis, ${RULES}`, { tag: "@slow" }, ({ explore, redis }) => explore(redis));
