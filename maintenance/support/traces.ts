// Finds what a removed feature has left behind.
import { existsSync } from "node:fs";
import { FEATURES } from "../../scripts/remove/features";
import { grep, sh } from "./shell";

export const isPresent = (name) => existsSync(FEATURES[name].paths[0]);

/** Each feature that can still be removed, and the words that give it away. */
export const TRACES = Object.entries({
  repositories: "dashboard/repositories|Repositories page|from .@huggingface/hub.",
  inference: "dashboard/inference|@huggingface/inference|Inference page|chat/completions",
  "token-exchange":
    "token-exchange.md|lib/exchange|HF_EXCHANGE_|_COMPANY_|memberToken|npm run -s token|bridgeToHub|companySignIn|bridge: company|company_|LemonLDAP|LEMONLDAP",
  template:
    "lib/session|sessionOptions|npm run (-s )?(bench|pack|registry)|registry.json|existing-app|maintenance",
}).filter(([name]) => isPresent(name));

export const WHOLE = ["lib/auth", "lib/huggingface", "sandbox"];
const NOT_SEARCHED = [
  ...WHOLE,
  // These name features and their files, and check which of them are present.
  "scripts/remove/features.ts",
  "scripts/remove/manifests.ts",
  "maintenance/support/traces.ts",
  "maintenance/project/remove.test.ts",
  "maintenance/project/remove-everything.test.ts",
  "maintenance/project/updating.test.ts",
  // These recipes say to install @huggingface/hub first.
  "docs/make-it-yours.md",
  "docs/background-jobs.md",
  "maintenance/apps/job-app.ts",
];
/** Names that the library and the sandbox keep, so their tests and their list of files keep them too. */
const LIBRARY_WORDS = ["HF_EXCHANGE_", "_COMPANY_", "company_", "chat/completions"];
const ABOUT_THE_LIBRARY = ["maintenance/unit", "registry.json"];

/** Returns the files in `folder` that match `pattern`. */
export function traces(pattern, folder) {
  const search = (words, paths) => grep(`git grep -lE '${words}' -- ${paths.join(" ")}`, folder);
  const elsewhere = [...NOT_SEARCHED, ...ABOUT_THE_LIBRARY].map((path) => `':!${path}'`);
  const shellWords = pattern.split("|").filter((word) => !LIBRARY_WORDS.includes(word));
  return [...search(pattern, elsewhere), ...search(shellWords.join("|"), ABOUT_THE_LIBRARY)];
}

export const changesToWholeFolders = (folder) => sh(`git status --porcelain -- ${WHOLE.join(" ")}`, folder);
