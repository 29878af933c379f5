import { openRunFolder } from "./folders";
import { lacksNginx } from "./nginx";
import { lacksPostgres } from "./postgres";

export default function setup() {
  if (lacksNginx()) console.warn("nginx is not installed, so its test is skipped.");
  if (lacksPostgres()) console.warn("Postgres is not installed, so its tests are skipped.");
  return openRunFolder();
}
