// Writes registry.json. Run it after adding, renaming or deleting a file of the library.
import { execSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { registry } from "./registry-items";

writeFileSync("registry.json", JSON.stringify(registry(), null, 2));
execSync("biome format --write registry.json");
console.log("Wrote registry.json.");
