// vitest.config.ts loads this before every test file, so that none can reach your own database, Hub or Redis.
import { BLANK_SETTINGS, ownSettings } from "@/e2e/support/app";

Object.assign(process.env, ownSettings("."), BLANK_SETTINGS);
