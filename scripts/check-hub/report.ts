// The check's report. It is made of our own words, yes, no and the names of types, so it is safe to paste in public.
import { LIBRARY_VERSION } from "../../lib/huggingface";

interface Question {
  text: string;
  /** The answer that the library's defaults assume, and what to change otherwise. Absent if it works both ways. */
  assumes?: [answer: boolean, change?: string];
  ifUnknown?: string;
}

const QUESTIONS = {
  refreshes: {
    text: "A sign-in gives a refresh token",
    assumes: [
      true,
      "No option mends this. A session ends with its token and the vault cannot work, so give the app a long token lifetime on the Hub.",
    ],
  },
  refreshWorks: {
    text: "The Hub accepts that refresh token",
    assumes: [true, "No session will outlast its token. If the app has no secret, use one that has."],
  },
  rotates: { text: "A refresh gives a new refresh token" },
  acceptsSpentToken: { text: "A spent refresh token is accepted again at once" },
  reuseEndsGrant: {
    text: "Sending a spent refresh token ends the grant",
    assumes: [
      false,
      "Set createAuth's refreshLockSeconds to 300, and set REDIS_URL wherever the app has several instances.",
    ],
  },
  grantsIndependent: {
    text: "A later sign-in leaves an earlier one working",
    assumes: [
      true,
      "A user can be signed in on one device only. Give the vault's provider the clientId and clientSecret of a second app.",
    ],
  },
  disconnectEndsToken: {
    text: "Disconnecting the app ends its access token",
    assumes: [
      true,
      "No option mends this. The app notices only at the next refresh, so give it a short token lifetime on the Hub.",
    ],
  },
  sendsIss: { text: "The callback has an iss parameter" },
  namesScopes: {
    text: "The Hub says which scopes it granted",
    assumes: [
      true,
      "A role then proves no grant. Add read-billing to the provider's scopes if you use requireOrg.",
    ],
  },
  grantsAllScopes: { text: "The Hub granted every scope that was asked for" },
  listsUngrantedOrgs: { text: "An org is listed before it is granted" },
  orgsNeedMemberships: {
    text: "Orgs are listed only with read-memberships",
    assumes: [
      false,
      "Add read-memberships and read-billing to the provider's scopes, to spare users a second consent screen.",
    ],
  },
  roleNeedsGrant: {
    text: "An org's role is hidden until it is granted",
    assumes: [true],
    ifUnknown:
      'If an org below has a role under "neither", disconnect the app and run this again. If it still has, do not use requireOrg.',
  },
  membershipsShowRoles: { text: "read-memberships shows a role without a grant" },
  orgIdsGrants: {
    text: "A sign-in with orgIds grants that org",
    assumes: [true, "No option mends this. Tell users to select the org on the consent screen."],
  },
  billingProvesGrant: {
    text: "Only a granted org has canPay",
    assumes: [
      true,
      "Unless you selected an org at sign-in 2, set createAuth's billingProvesGrant to false, and do not ask for read-memberships.",
    ],
  },
} satisfies Record<string, Question>;

/** An answer that is missing or null could not be found out. */
export type Findings = Partial<Record<keyof typeof QUESTIONS, boolean | null>>;

export interface Report {
  hub?: string;
  client?: string;
  findings: Findings;
  orgFields: Record<string, Record<string, string> | null>;
}

const VIEWS: Record<string, string> = {
  plain: "neither",
  memberships: "read-memberships",
  orgIds: "orgIds",
  both: "both",
};

const answers = (findings: Findings): [string, Question, boolean | null][] =>
  Object.entries(QUESTIONS).map(([name, question]) => [
    name,
    question,
    findings[name as keyof Findings] ?? null,
  ]);

export function reportText({ hub, client, findings, orgFields }: Report): string {
  const lines = answers(findings).map(([, { text, assumes, ifUnknown }, answer]) => {
    const start = `${text.padEnd(50)}${(answer === null ? "unknown" : answer ? "yes" : "no").padEnd(9)}`;
    if (answer === null) return start.trimEnd() + (ifUnknown ? `\n    ${ifUnknown}` : "");
    if (!assumes) return `${start}The library works either way.`;
    return assumes[0] === answer
      ? `${start}The default is right.`
      : `${start}THE DEFAULT IS WRONG.\n    ${assumes[1]}`;
  });
  const shapes = Object.entries(orgFields).map(([view, fields]) => {
    const listed = Object.entries(fields ?? {}).map((field) => field.join(": "));
    return `  ${VIEWS[view]?.padEnd(18)}${fields ? `{ ${listed.join(", ")} }` : "not listed"}`;
  });
  return [
    `Report for ${hub}, from an app ${client} and version ${LIBRARY_VERSION} of the library. It names no token, user or organization.\n`,
    ...lines,
    ...(shapes.length > 0
      ? ["\nOne org's optional fields in userinfo, by what the sign-in asked for:", ...shapes]
      : []),
  ].join("\n");
}

export function reportJson({ findings, ...rest }: Report): string {
  return JSON.stringify({
    ...Object.fromEntries(answers(findings).map(([name, , answer]) => [name, answer])),
    ...rest,
  });
}
