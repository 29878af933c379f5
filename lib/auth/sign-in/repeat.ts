// A service worker can make a browser send the callback twice, and show the second answer. A code works only once, and
// a provider may end its tokens if it comes again. So the first request does the work, and the second follows it.
import { hash } from "node:crypto";
import { sleep } from "../../huggingface";
import type { RequestContext } from "../http/context";
import { withQuery } from "../http/urls";
import { readRecord, sealRecord } from "../session/records";
import { type State, sealState } from "./transaction";

const REMEMBER_MS = 60_000;
const WAIT_MS = 20_000;
const POLL_MS = 100;
/** The time for the first answer's cookies to reach the browser. */
const DELIVERY_MS = 300;

/** A callback with a code. `path` is its URL's. */
interface Callback {
  path: string;
  state: State;
  code: string;
}

function keyOf({ state, code }: Omit<Callback, "path">): string {
  return `callback:${hash("sha256", `${state.id} ${code}`)}`;
}

/**
 * Runs `answer` for the first request with this callback. A repeat is sent back to the callback's path with no code, and
 * with the first one's answer in its `state`. That next request shows whether the browser got the first one's cookies.
 */
export async function answerOnce(
  context: RequestContext,
  callback: Callback,
  answer: () => Promise<string>,
): Promise<string> {
  const { settings } = context;
  const { path, state } = callback;
  const key = keyOf(callback);
  if (await settings.store.add(`${key}:lock`, "1", REMEMBER_MS)) {
    const url = await answer();
    // Anyone can cause this write, so it must not queue for Redis beside the sign-outs.
    await settings.store.set(key, await sealRecord(settings, key, { url }, REMEMBER_MS), REMEMBER_MS);
    return url;
  }
  const deadline = Date.now() + WAIT_MS;
  let url: string | undefined;
  while (!url && Date.now() < deadline) {
    url = await earlierAnswer(context, callback);
    await sleep(url ? DELIVERY_MS : POLL_MS);
  }
  return withQuery(path, {
    state: await sealState(context, { ...state, firstAnswer: url ?? state.returnTo }),
  });
}

/** Returns where this callback led in the last minute, if it has been answered. */
export async function earlierAnswer(
  { settings }: RequestContext,
  callback: Omit<Callback, "path">,
): Promise<string | undefined> {
  return (await readRecord<{ url: string }>(settings, keyOf(callback)))?.url;
}
