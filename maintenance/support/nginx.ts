import { spawn, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { whenReady } from "../../e2e/support/server";

/** Whether to skip the tests that need nginx. With REQUIRE_NGINX set, they fail rather than skip. */
export function lacksNginx(): boolean {
  return !process.env.REQUIRE_NGINX && spawnSync("nginx", ["-v"]).status !== 0;
}

/** Starts nginx on loopback, with TLS and its default buffers, in front of `upstreamPort`. */
export async function startNginx(port: number, upstreamPort: number): Promise<{ stop(): Promise<void> }> {
  const folder = mkdtempSync(join(tmpdir(), "nginx-"));
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (kind) => `${kind}_temp_path ${folder};`,
  );
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off; master_process off; pid ${folder}/pid; error_log stderr notice; events {}
    http { access_log off; ${temporary.join(" ")}
      server { listen 127.0.0.1:${port} ssl;
        ssl_certificate ${resolve(".tmp/loopback.crt")}; ssl_certificate_key ${resolve(".tmp/loopback.key")};
        location / { proxy_pass http://127.0.0.1:${upstreamPort}; proxy_set_header Host $http_host; } } }`,
  );
  // nginx prints its version once it listens.
  const server = await whenReady(
    spawn("nginx", ["-p", folder, "-e", "stderr", "-c", "nginx.conf"]),
    /nginx\/\d/,
  );
  return {
    async stop() {
      await server.stop();
      rmSync(folder, { recursive: true });
    },
  };
}
