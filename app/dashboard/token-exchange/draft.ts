// Keeps what an admin typed in their tab while they visit the Hub. A browser that blocks storage keeps nothing.
import type { IssueInput } from "@/lib/exchange";

const KEY = "hf-auth.token-request";

/** Keeps `typed` until `takeDraft` is called. */
export function keepDraft(userId: string, typed: IssueInput): void {
  try {
    sessionStorage.setItem(KEY, JSON.stringify({ userId, typed }));
  } catch {}
}

/** Forgets the draft, and returns it if it is this user's. */
export function takeDraft(userId: string): IssueInput | undefined {
  try {
    const kept: { userId: string; typed: IssueInput } | null = JSON.parse(
      sessionStorage.getItem(KEY) ?? "null",
    );
    sessionStorage.removeItem(KEY);
    return kept?.userId === userId ? kept.typed : undefined;
  } catch {
    return undefined;
  }
}
