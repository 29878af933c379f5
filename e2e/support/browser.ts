import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "@playwright/test";

function installed(): string | undefined {
  const names = [
    "chromium-headless-shell",
    "google-chrome",
    "google-chrome-stable",
    "chromium",
    "chromium-browser",
  ];
  return [
    ...names.flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name))),
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    `${process.env.PROGRAMFILES}\\Google\\Chrome\\Application\\chrome.exe`,
    `${process.env["PROGRAMFILES(X86)"]}\\Microsoft\\Edge\\Application\\msedge.exe`,
    chromium.executablePath(),
  ].find(existsSync);
}

/** A browser on this machine, else Playwright's download, else Debian's package. */
export function findBrowser(): string {
  const run = (command: string, ...args: string[]) =>
    spawnSync(command, args, { stdio: "inherit", timeout: 240_000 });
  if (!installed())
    run(process.execPath, "node_modules/playwright/cli.js", "install", "chromium", "--no-shell");
  if (!installed() && process.getuid?.() === 0 && existsSync("/etc/debian_version")) {
    run("apt-get", "update", "-qq");
    run("apt-get", "install", "-y", "-qq", "--no-install-recommends", "chromium", "chromium-headless-shell");
  }
  const path = installed();
  if (!path) throw new Error("No browser was found. Install Chrome or Chromium, or set CHROME_PATH to one.");
  return path;
}
