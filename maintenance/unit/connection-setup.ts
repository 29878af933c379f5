// A connection whose routes are called as functions, by a browser that keeps its cookies.
import { afterEach, beforeEach, expect, vi } from "vitest";
import { Visitor } from "@/e2e/support/visitor";
import { HuggingFace } from "@/lib/huggingface";
import { createConnection } from "@/lib/huggingface/connect";
import { authorize } from "../support/check-hub";
import { clientOf } from "../support/grants";
import { hub, memoryStorage, SECRET } from "./vault-setup";

export const ORIGIN = "http://localhost:3000";
export const logged = [];
beforeEach(() => {
  logged.length = 0;
  vi.spyOn(console, "warn").mockImplementation((line) => logged.push(line));
});
afterEach(() => expect(logged.join()).not.toMatch(/hf_oauth_|oauth_app_secret_|eyJ/));

/** Hands the requests for the app to its handlers, and stops at any other page of the app. */
class Browser extends Visitor {
  user = "ada";

  constructor(handlers) {
    super();
    this.handlers = handlers;
  }

  async send(url, form, headers = {}) {
    if (!url.startsWith(ORIGIN)) return super.send(url, form);
    const method = form ? "POST" : "GET";
    const init = {
      method,
      body: form && new URLSearchParams(form),
      headers: { cookie: this.cookies(url), ...headers },
    };
    const request = Object.assign(new Request(url, init), { user: this.user });
    const response = url.includes("/api/huggingface/")
      ? await this.handlers[method](request)
      : new Response();
    this.receive(Object.defineProperty(response, "url", { value: url }));
    return response;
  }

  post(action, form = {}, headers = {}) {
    return this.send(`${ORIGIN}/api/huggingface/${action}`, { returnTo: "/settings", ...form }, headers);
  }

  /** Returns the callback's URL without opening it, or where the attempt ended before that. */
  async begin(form, { account, answer, change = (url) => url } = {}) {
    let location = (await this.post("connect", form)).headers.get("location");
    const open = async (url, fields) => {
      const response = await this.open(url, fields, "/callback/huggingface?");
      location = response.headers.get("location");
      return response;
    };
    if (location.startsWith(hub.url)) await authorize({ open }, change(location), account, answer);
    return location;
  }

  /** Returns the path at which an attempt ends. */
  async finish(url) {
    return (await this.open(url)).url.replace(ORIGIN, "");
  }

  connect = async (form, options) => this.finish(await this.begin(form, options));
}

export function setUp({ client, ...options } = {}) {
  const storage = options.storage ?? memoryStorage();
  const provider = HuggingFace({
    ...clientOf(hub.url),
    scopes: ["profile"],
    cimd: { origin: ORIGIN },
    ...client,
  });
  const connection = createConnection({
    provider,
    storage,
    secret: SECRET,
    userId: ({ user }) => user,
    ...options,
  });
  return { storage, connection, browser: new Browser(connection.handlers) };
}

export const failed = (code, page = "/settings") => `${page}?huggingface_error=${code}`;
