export interface PageProps {
  searchParams: Promise<Record<string, string | string[] | undefined>>;
}

/** A page's query with one value for each name, as a visitor can repeat any of them. */
export async function readQuery({ searchParams }: PageProps): Promise<Record<string, string | undefined>> {
  const entries = Object.entries(await searchParams);
  return Object.fromEntries(entries.map(([name, value]) => [name, Array.isArray(value) ? value[0] : value]));
}
