const MAX_ADDRESS = 254;
export const MAX_INPUT = 1000;

const INVISIBLE = /[\u00ad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]/g;
const SEPARATORS = /[\s,;<>()[\]"“”]+/;
const ADDRESS = /^[\p{L}\p{N}!#$%&'*+/=?^_`{|}~.-]+@[\p{L}\p{N}-]+(\.[\p{L}\p{N}-]+)+$/u;

export type ParsedEmail = { ok: true; email: string } | { ok: false; message: string };

/** Finds the one address in what was pasted from a mail program, a link or a spreadsheet. */
export function parseEmail(input: string): ParsedEmail {
  const refuse = (message: string): ParsedEmail => ({ ok: false, message });
  const tooLong = `That is too long: an address has at most ${MAX_ADDRESS} characters.`;
  if (input.length > MAX_INPUT) return refuse(tooLong);

  const pasted = input
    .replace(INVISIBLE, "")
    .normalize("NFKC")
    .toLowerCase()
    .replace(/^\s*(e-?mail|to|from|cc):/, "");
  const words = pasted.split(SEPARATORS).filter((word) => /[\p{L}\p{N}@]/u.test(word));
  if (words.length === 0) return refuse("Enter the member's email address.");

  const candidates = words.filter((word) => unwrap(word).includes("@"));
  const addresses = [...new Set(candidates.map(unwrap))];
  if (addresses.length > 1) return refuse(`That is ${addresses.length} addresses. Enter one at a time.`);
  const [email = ""] = addresses;
  if (email.length > MAX_ADDRESS) return refuse(tooLong);

  // In "ann lee@example.com" the space may be a slip, and lee@ someone else. A name has to be set apart.
  const named = words.length > candidates.length;
  const setApart = candidates.some((word) =>
    [`<${word}>`, `< ${word} >`, `[${word}]`, `(${word})`, `${word} (`, `\t${word}`, `${word}\t`].some(
      (form) => pasted.includes(form),
    ),
  );
  if (!ADDRESS.test(email) || (named && !setApart)) {
    return refuse("That is not an email address. Enter one like name@example.com.");
  }
  return { ok: true, email };
}

function unwrap(word: string): string {
  const bare = word.replace(/^['‘’`]+|['‘’`.]+$/g, "").replaceAll("’", "'");
  if (!bare.startsWith("mailto:")) return bare;
  const [address = ""] = bare.slice("mailto:".length).split("?");
  try {
    return decodeURIComponent(address).toLowerCase();
  } catch {
    return address;
  }
}
