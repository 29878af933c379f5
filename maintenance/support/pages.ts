import { readFileSync } from "node:fs";

/** The name that the pages show, read from the source so that an owner can change it. */
export const APP_NAME = readFileSync("lib/config.ts", "utf8").match(/APP_NAME = "(.+)"/)?.[1];
