// The package's README, followed from the tarball in what create-next-app makes.
import { cpSync } from "node:fs";
import { basename, join } from "node:path";
import { heading, hydrated, passHub, signInButton } from "../../e2e/support/steps";
import { copyApp, newFolder, oncePerRun, writeFiles } from "../support/folders";
import { createNextApp, pack } from "../support/generated-apps";
import { commands, filesIn } from "../support/manual";
import { sh } from "../support/shell";
import { expect } from "./fixtures";

/** Returns the folder of a new copy of that app. */
export async function newApp() {
  const original = await oncePerRun("new-app", async () => {
    const [parent, tarball] = [newFolder(), await pack()];
    const cwd = await createNextApp(parent);
    cpSync(tarball, join(cwd, basename(tarball)));
    sh(`tar -xzf ${basename(tarball)} -C .. package/README.md`, cwd);
    const readme = join(parent, "package/README.md");
    sh(commands(readme), cwd);
    writeFiles(cwd, filesIn(readme));
    return cwd;
  });
  const copy = join(newFolder(), "app");
  copyApp(original, copy);
  return copy;
}

export async function signIn(page) {
  await hydrated(page);
  await signInButton(page).click();
  await page.waitForURL(/interaction/);
  await passHub(page);
  await expect(heading(page)).toHaveText("Hello, Admin Alpaca");
}
