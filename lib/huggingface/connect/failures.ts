// Why connecting an account can fail, and what the user and the owner are told.
import { isHubError } from "../errors";
import { isVaultError } from "../vault/error";

const MESSAGES = {
  cancelled: "You cancelled on Hugging Face, so nothing has changed.",
  signed_out: "Log in first, and then try again.",
  user_changed: "Someone else logged in meanwhile, so no account was connected. Try again.",
  expired: "That attempt is over, or was begun in another browser. Try again.",
  invalid_request: "The form named a permission or an organization in a way that is not valid.",
  scope_not_allowed: "This app does not ask for that permission.",
  scope_refused: "Hugging Face does not let this app ask for that permission.",
  not_member: "That account is not a member of the organization that this app requires.",
  hub_unreachable: "Hugging Face could not be reached. Try again in a moment.",
  hub_refused: "Hugging Face did not accept the attempt. Try again.",
  storage_failed: "The change could not be saved. Try again in a moment.",
  misconfigured: "This app is not set up to connect accounts here. Its log says why.",
} as const;

/** The values of `huggingface_error`. */
export type ConnectionErrorCode = keyof typeof MESSAGES;

/** Returns a sentence for the user about a `huggingface_error`, or nothing if there is none or it is not one of ours. */
export function explainConnectionError(code: unknown): string | undefined {
  return typeof code === "string" && Object.hasOwn(MESSAGES, code)
    ? MESSAGES[code as ConnectionErrorCode]
    : undefined;
}

/** Ends an attempt. A `message` is for the owner's log, so it must hold no token and none of the visitor's text. */
export class Failure extends Error {
  readonly code: ConnectionErrorCode;

  constructor(code: ConnectionErrorCode, message: string = "") {
    super(message);
    this.code = code;
  }
}

const LINES_PER_MINUTE = 10;
/** When each code was last logged. Any logged-in visitor can cause most of them, and must not flood the log. */
const loggedAt = new Map<ConnectionErrorCode, number[]>();

/** Returns the code for what an attempt threw, and logs what the owner has to know. It throws an error of the app's own. */
export function report(error: unknown): ConnectionErrorCode {
  const code = codeOf(error);
  const { message } = error as Error;
  const recent = loggedAt.get(code)?.filter((time) => Date.now() - time < 60_000) ?? [];
  if (message && recent.length < LINES_PER_MINUTE) {
    loggedAt.set(code, [...recent, Date.now()]);
    console.warn(JSON.stringify({ event: "connection_failed", code, message }));
  }
  return code;
}

function codeOf(error: unknown): ConnectionErrorCode {
  if (error instanceof Failure) return error.code;
  if (isHubError(error)) {
    if (error.code === "invalid_client") return "misconfigured";
    return error.temporary ? "hub_unreachable" : "hub_refused";
  }
  if (!isVaultError(error)) throw error;
  if (error.code === "not_granted") return "not_member";
  return error.code === "storage_failed" ? error.code : "misconfigured";
}
