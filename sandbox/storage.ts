import { LRUCache } from "lru-cache";
import type { AdapterFactory, AdapterPayload } from "oidc-provider";

/** oidc-provider's own memory adapter holds too little for a load test, and is shared between instances. */
export function createStorage(
  findClient: (id: string) => Promise<AdapterPayload | undefined>,
  punishesReuse: (model: string) => boolean = () => false,
): AdapterFactory {
  const records = new LRUCache<string, AdapterPayload>({ max: 100_000 });
  return (model) => {
    const key = (id: string): string => `${model}:${id}`;
    return {
      async upsert(id, payload) {
        records.set(key(id), payload);
        if (payload.uid) records.set(key(payload.uid), payload);
      },
      find: async (id) => (model === "Client" ? findClient(id) : records.get(key(id))),
      findByUid: async (uid) => records.get(key(uid)),
      findByUserCode: async () => undefined,
      // oidc-provider ends the grant of a spent token that it still knows. Nothing suggests that the Hub does.
      async consume(id) {
        if (!punishesReuse(model)) records.delete(key(id));
        else records.set(key(id), { ...records.get(key(id)), consumed: Math.floor(Date.now() / 1000) });
      },
      destroy: async (id) => void records.delete(key(id)),
      revokeByGrantId: async () => {},
    };
  };
}
