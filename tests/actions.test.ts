// An example to copy. Put your test beside your action, as app/notes/actions.test.ts, and import the action.
import { expect, test } from "vitest";
import { requireOrg, requireScopes } from "@/auth";
import { LABS } from "@/sandbox/accounts";
import { hub, signInAs } from "@/tests/support/actions";

async function publish() {
  const { user } = await requireScopes("write-repos");
  const org = await requireOrg(LABS.id, { role: "admin" });
  return `${user.name} published for ${org.name}`;
}

// If your app asks for read-memberships, it takes read-billing to prove that an org was granted.
const GRANTS = { orgs: ["Example Labs"], scopes: ["write-repos", "read-billing"] };

test("an admin who granted the scope can publish", async () => {
  await signInAs("admin", GRANTS);
  expect(await publish()).toBe("Admin Alpaca published for Example Labs");
});

// A `require` guard throws Next.js's redirect, and its `denial` says why.
test("a visitor who is signed out cannot publish", async () => {
  await expect(publish()).rejects.toMatchObject({ denial: { reason: "signed_out" } });
});

test("an admin cannot publish without the scope", async () => {
  hub.state.withheldScopes = ["write-repos", "manage-repos"];
  await signInAs("admin", GRANTS);
  await expect(publish()).rejects.toMatchObject({ denial: { reason: "missing_scope" } });
});

test("a writer cannot publish", async () => {
  await signInAs("writer", GRANTS);
  await expect(publish()).rejects.toMatchObject({ denial: { reason: "role_too_low" } });
});
