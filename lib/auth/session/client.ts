// Tells TypeScript that the session which `next-auth/react` fetches has a Hub user's fields too. These are overloads,
// because fields added to Auth.js's `User` would clash with an app's own fields of the same name.
import type { Session } from "next-auth";
import type { GetSessionParams, SessionContextValue } from "next-auth/react";
import type { User } from "../config/user";

type HubFields = Partial<Pick<User, "handle" | "scopes" | "bridged">>;

/** The session in a Client Component. Where the app has declared one of the fields itself, its type stands. */
export type ClientSession = Session & { user?: Omit<HubFields, keyof NonNullable<Session["user"]>> };

type WithHubFields<Value> = Value extends { data: Session } ? Value & { data: ClientSession } : Value;

declare module "next-auth/react" {
  function useSession<R extends boolean>(options?: {
    required: R;
    onUnauthenticated?: () => void;
  }): WithHubFields<SessionContextValue<R>>;
  function getSession(params?: GetSessionParams): Promise<ClientSession | null>;
}
