import { decode, encode } from "next-auth/jwt";
import type { z } from "zod";
import { getConfig } from "../config";

/** Encrypts with Auth.js's own scheme. What is sealed for one purpose does not open for another. */
export function seal(purpose: string, value: object, seconds: number): Promise<string> {
  return encode({ token: { ...value }, salt: purpose, secret: getConfig().secrets, maxAge: seconds });
}

/** The sealed value, unless it is missing, damaged, expired, of another shape or under an unknown secret. */
export async function unseal<T>(
  purpose: string,
  token: string | null | undefined,
  schema: z.ZodType<T>,
): Promise<T | undefined> {
  if (!token) return undefined;
  const value = await decode({ token, salt: purpose, secret: getConfig().secrets }).catch(() => null);
  return schema.safeParse(value).data;
}
