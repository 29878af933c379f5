// The steps of the model test, and how often each comes up.
import fc from "fast-check";
import type { Fault } from "../../../sandbox/state";

export const TOKEN_SECONDS = 240;
/** Every advance expires all tokens. A refresh before expiry may outlive its request, and would depend on timing. */
export const PAST_EXPIRY = 250;
const PAST_TEN_MINUTES = 700;

export const BROWSERS = 3;
export const FRESH_CHECK = "/denied?fresh=1";
export const ACCOUNTS = ["admin", "writer", "outsider"] as const;

export const HUB_FAULTS = {
  down: { status: 503 },
  cut: { on: "refresh_token", drop: true },
  limited: { on: "refresh_token", status: 429 },
  // The Hub uses up the refresh token, and the app cannot read the answer.
  garbled: { on: "refresh_token", headers: { "content-encoding": "gzip" } },
} satisfies Record<string, Fault>;

const browser = fc.nat(BROWSERS - 1);
const instance = fc.nat(1);
const account = fc.constantFrom(...ACCOUNTS);
const path = fc.constantFrom("/api/me", "/api/me", "/dashboard", "/dashboard/organizations", FRESH_CHECK);
const late = fc.constantFrom(false, false, false, true);
const steps = fc.integer({ min: 2, max: 3 });

/** An action on instance `on`. Afterwards every browser opens `path` on instance `checkOn`. */
function step<const Name extends string, Fields>(
  name: Name,
  fields: { [Key in keyof Fields]: fc.Arbitrary<Fields[Key]> },
) {
  const action = fc.record(fields).map((values) => ({ do: name, ...values }));
  return fc.record({ action, on: instance, checkOn: instance, path });
}

const signIn = step("signIn", { account, late });
const grant = step("grant", { scope: fc.constantFrom("jobs", "read-repos", "webhooks"), late });
const signOut = step("signOut", {});
const advance = step("advance", { seconds: fc.constantFrom(PAST_EXPIRY, PAST_TEN_MINUTES) });
const slowRefresh = step("slowRefresh", {});
const deliver = step("deliver", { which: fc.nat(5) });
const copy = step("copy", {});
const fault = fc.oneof(
  step("revoke", { account }),
  step("stray401", {}),
  step("breakHub", { fault: fc.constantFrom(...(Object.keys(HUB_FAULTS) as HubFault[])), steps }),
  step("stallRedis", { steps }),
);
const change = fc.oneof(signIn, grant, signOut);
const anything = fc.oneof(change, fault, advance, slowRefresh, deliver, step("signOutCopy", {}));

// Single steps would seldom line up as a race in one browser, so most come in short episodes.
const episode = fc
  .tuple(
    browser,
    fc.oneof(
      fc.tuple(slowRefresh, change, deliver),
      fc.tuple(copy, change, anything),
      fc.tuple(fault, change),
      fc.tuple(signIn, anything, deliver),
      fc.tuple(anything),
    ),
  )
  .map(([browser, steps]) => steps.map((step) => ({ ...step, browser })));

export const scenarios = fc.noBias(
  fc.array(episode, { minLength: 8, maxLength: 8 }).map((episodes) => episodes.flat()),
);

type Generated<T> = T extends fc.Arbitrary<infer Value> ? Value : never;
export type Step = Generated<typeof scenarios>[number];
export type HubFault = keyof typeof HUB_FAULTS;
export type Account = (typeof ACCOUNTS)[number];
