import { test as base, expect } from "vitest";
import { takeUnexpectedErrors } from "../../e2e/support/server-log";
import { startSandbox } from "../../sandbox";
import { checkAgainst } from "../support/check-hub";
import { withFolder } from "../support/folders";

export { expect };

export const test = base.extend({
  folder: ({ task: _ }, use) => withFolder(use),
  async hub({ task: _ }, use) {
    const hub = await startSandbox();
    await use(hub);
    hub.stop();
  },
  check: ({ hub }, use) => use(checkAgainst(hub)),
  cleanLog: [
    async ({ task: _ }, use) => {
      await use(undefined);
      expect(takeUnexpectedErrors(), "A build or a server logged errors.").toEqual([]);
    },
    { auto: true },
  ],
});
