// Names the cause of a failure of Redis, and its fix.

export const DROPPED = /ECONNRESET|EPIPE|Socket closed unexpectedly/;

const MALFORMED =
  "is malformed. Write it as redis[s]://user:password@host:port, with the password percent-encoded. In a .env file, a # cuts off the rest.";
const RAW_PASSWORD =
  "has a password with symbols that are not percent-encoded. Write # as %23, / as %2F, ? as %3F, % as %25 and $ as %24, as encodeURIComponent() does.";

/** Whether a symbol in the password would end the host early, or be taken for the start of an escape. */
export function hasRawPassword(url: string): boolean {
  const [, credentials = ""] = url.match(/^\s*rediss?:\/\/(.*)@/i) ?? [];
  try {
    decodeURIComponent(credentials);
    return /[#/?]/.test(credentials);
  } catch {
    return true;
  }
}

/** Returns what is wrong with a Redis URL, to follow its name. It quotes nothing. */
export function redisUrlProblem(url: string): string | undefined {
  if (!/^rediss?:\/\/./i.test(url)) return "must start with redis:// or rediss://.";
  if (hasRawPassword(url)) return RAW_PASSWORD;
  return URL.canParse(url) ? undefined : MALFORMED;
}

const CAUSES: [RegExp, string][] = [
  [/RAW_PASSWORD/, `REDIS_URL ${RAW_PASSWORD}`],
  [/NO_REDIS_PACKAGE/, "REDIS_URL is set, but the redis package is not installed. Run `npm install redis`."],
  [/Invalid (URL|pathname|unix URL|db)|valid Redis protocol|URI malformed/, `REDIS_URL ${MALFORMED}`],
  [/NOAUTH/, "Redis asks for a password. Add it to REDIS_URL."],
  [
    /WRONGPASS|ERR (AUTH|invalid password)/,
    "Redis refused the user name or password. Correct REDIS_URL, and percent-encode any symbol in them.",
  ],
  [/NOPERM/, "The Redis user lacks a permission. Let it read, write and run transactions on hf-auth:* keys."],
  [/CERT_ALTNAME/, "Redis's certificate is for another host. Use the host it names in REDIS_URL."],
  [
    /CERT|UNABLE_TO_VERIFY/,
    "Redis's certificate is not trusted. Renew it if it has expired, or set NODE_EXTRA_CA_CERTS to its CA's file.",
  ],
  [/ENOTFOUND|EAI_AGAIN/, "Redis's host name is unknown. Check the host in REDIS_URL."],
  [/ECONNREFUSED/, "Redis refused the connection. Check that it runs, and the host and port in REDIS_URL."],
  [/MOVED|CROSSSLOT|CLUSTERDOWN/, "Redis Cluster is not supported. Use a Redis with cluster mode off."],
  [
    /max (\w+ )?requests? limit exceeded/i,
    "Redis's quota of requests is spent. Raise the limit at its host, or wait for the quota to start again.",
  ],
  [
    /DB index is out of range|0th database/i,
    "Redis has no such database. Remove the number from the end of REDIS_URL.",
  ],
  [/READONLY/, "Redis is a read-only replica. Point REDIS_URL at the primary."],
  [/\bOOM\b/, "Redis is out of memory. Free some, or raise its maxmemory."],
  [
    /ETIMEDOUT/,
    "Redis timed out. Check its load, any firewall, and whether REDIS_URL needs rediss:// (TLS).",
  ],
  [DROPPED, "Redis closed the connection. Check that it runs, and whether REDIS_URL needs rediss:// (TLS)."],
  [/ERR_SSL|EPROTO/, "The TLS handshake with Redis failed. If it has no TLS, start REDIS_URL with redis://."],
];

/** Returns the cause and the fix of an error from a connection. The error's own text can hold the password, and is left out. */
export function explain(error: unknown): string {
  const text = describe(error);
  const code = text.match(/^[A-Z_]{3,}\b/)?.[0] ?? "no error code";
  return (
    CAUSES.find(([pattern]) => pattern.test(text))?.[1] ??
    `Redis failed (${code}). Check REDIS_URL and Redis's own log.`
  );
}

export function describe(error: unknown): string {
  const { code = "", message = "" } = Object(error) as NodeJS.ErrnoException;
  return `${code} ${message}`.trim();
}
