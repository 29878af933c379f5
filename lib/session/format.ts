import { z } from "zod";
import { customScope, type Scope } from "../huggingface/scopes";

/** Since the last refresh. The Hub's refresh tokens last about as long. */
export const SESSION_SECONDS = 90 * 24 * 60 * 60;

export const tokensSchema = z.object({
  accessToken: z.string(),
  refreshToken: z.string().optional(),
  scopes: z.array(z.string().transform(customScope)),
  issuedAt: z.number(),
  expiresAt: z.number(),
});

/**
 * The Auth.js session cookie. Its size does not depend on orgs. Claims that an app adds are kept.
 * Cookies outlive releases: to change `hf`, raise `v` and go on reading the old shape.
 */
export const sessionSchema = z.looseObject({
  exp: z.number(),
  name: z.string().nullish(),
  email: z.string().nullish(),
  picture: z.string().nullish(),
  hf: z.object({
    v: z.literal(1),
    /** Names one sign-in, across its refreshes and further grants. */
    sid: z.string(),
    issuer: z.string(),
    userId: z.string(),
    handle: z.string().optional(),
    tokens: tokensSchema,
  }),
});

export type Session = z.infer<typeof sessionSchema>;

/** Safe to render and to pass to the browser: it holds no token. */
export interface User {
  /** The Hub's `sub`. */
  id: string;
  name: string;
  handle?: string;
  email?: string;
  image?: string;
  scopes: Scope[];
}

export function toUser({ name, email, picture, hf }: Session): User {
  return {
    id: hf.userId,
    name: name ?? hf.handle ?? "Hugging Face user",
    handle: hf.handle,
    email: email ?? undefined,
    image: picture ?? undefined,
    scopes: [...hf.tokens.scopes],
  };
}
