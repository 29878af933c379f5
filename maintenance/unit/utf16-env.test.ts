import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { loadUtf16EnvFiles } from "@/scripts/utf16-env";

const FILE = Buffer.from('\ufeffSAMPLE_FIRST="a b"\r\n# note\r\nSAMPLE_SECOND=file\r\n', "utf16le");

test.each([
  ["little-endian", FILE],
  ["big-endian", Buffer.from(FILE).swap16()],
])("a %s file is read, and the shell still wins", (_, bytes) => {
  const [home, folder] = [process.cwd(), mkdtempSync(join(tmpdir(), "env-"))];
  onTestFinished(() => {
    process.chdir(home);
    rmSync(folder, { recursive: true });
  });
  process.chdir(folder);
  writeFileSync(".env.local", bytes);
  vi.stubEnv("SAMPLE_FIRST", undefined);
  vi.stubEnv("SAMPLE_SECOND", "shell");
  loadUtf16EnvFiles();
  expect([process.env.SAMPLE_FIRST, process.env.SAMPLE_SECOND]).toEqual(["a b", "shell"]);
});
