// What belongs to each removable feature. Its lines in shared files carry a comment that names it: see marks.ts.

export interface Feature {
  about: string;
  /** Files and folders. The feature counts as present for as long as the first of them exists. */
  paths: [string, ...string[]];
  /** Each is uninstalled, unless a file that stays imports it. */
  packages?: string[];
  scripts?: string[];
  /** A feature with this field cannot be removed by name. It goes when the last of these features does. */
  usedBy?: string[];
}

/** Folders that are never changed, so that an owner can replace them with a newer release's. */
export const SEALED = ["lib/auth/", "lib/huggingface/", "sandbox/"];

export const FEATURES: Record<string, Feature> = {
  repositories: {
    about: "the Repositories page",
    paths: [
      "app/dashboard/repositories",
      "e2e/repositories.spec.ts",
      "e2e/extended/repositories-appearance.spec.ts",
      "maintenance/unit/sandbox-repos.test.ts",
    ],
    packages: ["@huggingface/hub"],
  },
  inference: {
    about: "the Inference page",
    paths: [
      "app/dashboard/inference",
      "e2e/inference.spec.ts",
      "e2e/extended/inference-appearance.spec.ts",
      "tests/inference-stream.test.ts",
    ],
    packages: ["@huggingface/inference", "zod"],
  },
  "token-exchange": {
    about: "the token console, its command, memberToken and company sign-in",
    paths: [
      "app/dashboard/token-exchange",
      "lib/exchange",
      "scripts/token.ts",
      "scripts/doctor/exchange.ts",
      "e2e/token-exchange",
      "e2e/extended/token-exchange.spec.ts",
      "maintenance/apps/token-exchange-bridge.spec.ts",
      "maintenance/apps/lemonldap.spec.ts",
      "maintenance/support/lemonldap.ts",
      "tests/exchange-bridge.test.ts",
      "tests/exchange-email.test.ts",
      "tests/exchange-issue.test.ts",
      "tests/exchange-record.test.ts",
      "tests/exchange-setup.ts",
      "docs/token-exchange.md",
      "docs/company-sign-in.md",
      "docs/screenshot.png",
    ],
    packages: ["fast-check", "zod"],
    scripts: ["token"],
  },
  template: {
    about: "maintenance/ with the library's tests and the benchmark, and the import paths of version 0.1",
    paths: [
      "registry.json",
      "maintenance",
      ".github/workflows/release.yml",
      ".github/ISSUE_TEMPLATE",
      "lib/session",
      "components/refusal.tsx",
      "docs/connect.md",
      "docs/existing-app.md",
      "docs/performance.md",
      "docs/upgrading.md",
    ],
    packages: ["fast-check", "next-themes"],
    scripts: ["bench", "pack", "registry", "test:maintenance"],
  },
  accounts: {
    about: "the account switcher",
    paths: ["app/dashboard/account", "e2e/accounts.spec.ts"],
    usedBy: ["repositories", "inference"],
  },
  remove: {
    about: "this command",
    paths: ["scripts/remove", "tests/remove.test.ts"],
    scripts: ["remove"],
    usedBy: ["repositories", "inference", "token-exchange", "template"],
  },
};
