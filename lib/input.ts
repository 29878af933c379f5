// Reads what visitors type into URLs and search boxes.

/** What Next.js passes to a page. */
export interface PageProps {
  searchParams: Promise<Record<string, string | string[] | undefined>>;
}

/** Returns a page's query with one value for each name, as a visitor can repeat any of them. */
export async function readQuery({ searchParams }: PageProps): Promise<Record<string, string | undefined>> {
  const entries = Object.entries(await searchParams);
  return Object.fromEntries(entries.map(([name, value]) => [name, Array.isArray(value) ? value[0] : value]));
}

/** Returns a handle or a repo's name, also when it is pasted with an "@" or as its URL on the Hub. */
export function hubName(input: string): string {
  const typed = input.trim();
  const path = typed.match(
    /^(?:https?:\/\/[^/]+|(?:huggingface|hf)\.co)\/(?:datasets\/|spaces\/)?([^?#]*)/i,
  )?.[1];
  return path ? path.split("/").filter(Boolean).slice(0, 2).join("/") : typed.replace(/^@/, "");
}

interface Named {
  id: string;
  name: string;
  handle?: string;
}

/** Letters that people type without their stroke or ligature, and that Unicode does not take apart. */
const PLAIN_LETTERS: Record<string, string> = { ø: "o", ł: "l", đ: "d", ı: "i", ß: "ss", æ: "ae", œ: "oe" };

function plain(text: string): string {
  const letters = text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, "");
  return letters.replace(/[øłđıßæœ]/g, (letter) => PLAIN_LETTERS[letter] ?? letter);
}

/** Returns a filter for the users or orgs that a search names: by id, or by part of the name or handle, accents aside. */
export function matching(query: string): (account: Named) => boolean {
  const wanted = plain(hubName(query));
  return ({ id, name, handle = "" }) =>
    id === wanted || plain(name).includes(wanted) || plain(handle).includes(wanted);
}

/** Returns the accounts that a search names. One with exactly that handle comes first, and then any with that name. */
export function search<Account extends Named>(accounts: readonly Account[], query: string): Account[] {
  const wanted = plain(hubName(query));
  if (!wanted) return [...accounts];
  const rank = ({ name, handle = "" }: Named): number =>
    plain(handle) === wanted ? 0 : plain(name) === wanted ? 1 : 2;
  return accounts.filter(matching(query)).sort((a, b) => rank(a) - rank(b));
}
