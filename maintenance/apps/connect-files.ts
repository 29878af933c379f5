// What docs/connect.md takes for granted: an app with a small login of its own, on Postgres.
export const TABLES = `CREATE TABLE users (id SERIAL PRIMARY KEY, name TEXT UNIQUE);
CREATE TABLE sessions (token TEXT PRIMARY KEY, user_id INTEGER REFERENCES users ON DELETE CASCADE);`;

export const OWN_LOGIN = {
  "lib/db.ts":
    'import pg from "pg";\nexport const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL }).on("error", () => {});',
  "lib/login.ts": `import { cookies } from "next/headers";
import { pool } from "./db";
export async function currentUser(): Promise<{ id: number; name: string } | undefined> {
  const token = (await cookies()).get("login")?.value ?? "";
  return (await pool.query("SELECT id, name FROM users JOIN sessions ON user_id = id WHERE token = $1", [token])).rows[0];
}
export async function logIn(name: string) {
  const token = crypto.randomUUID();
  await pool.query("INSERT INTO users (name) VALUES ($1) ON CONFLICT DO NOTHING", [name]);
  await pool.query("INSERT INTO sessions SELECT $1, id FROM users WHERE name = $2", [token, name]);
  (await cookies()).set("login", token, process.env.SPACE_HOST ? { sameSite: "none", secure: true, partitioned: true } : { sameSite: "lax" });
}`,
  "app/page.tsx": `import { redirect } from "next/navigation";
import { deleteAccount } from "@/lib/delete-account";
import { currentUser, logIn } from "@/lib/login";
export default function Page() {
  async function enter(form: FormData) {
    "use server";
    await logIn(String(form.get("name")));
    redirect("/settings");
  }
  async function leave() {
    "use server";
    await deleteAccount((await currentUser())?.id ?? 0);
    redirect("/settings");
  }
  return <main>
    <form action={enter}><input name="name" aria-label="Name" /><button type="submit">Log in</button></form>
    <form action={leave}><button type="submit">Delete my account</button></form>
  </main>;
}`,
};
