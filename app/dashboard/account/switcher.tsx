"use client";

import { Check, ChevronsUpDown, LoaderCircle } from "lucide-react";
import { type KeyboardEvent, type ReactNode, useEffect, useRef, useState } from "react";
import { Avatar } from "@/components/avatar";
import { Menu } from "@/components/menu";
import { Notice } from "@/components/panels";
import type { Account, Matches } from "./accounts";
import { useIsSwitching, useSwitch } from "./use-switch";

// With this attribute a popover gives its field the focus as it opens. React's `autoFocus` acts only when it mounts.
const focusOnOpen = (field: HTMLElement | null): void => field?.setAttribute("autofocus", "");

export function Switcher({ active, initial }: { active: Account; initial: Matches }): ReactNode {
  const [query, setQuery] = useState("");
  const { matches, isCurrent } = useSearch(query, initial);
  const [submitting, problem] = useSwitch();
  const isSwitching = useIsSwitching();
  const menu = useRef<HTMLDivElement>(null);

  // Enter picks the first match of what is typed, so it waits for that search.
  const [wantsFirst, setWantsFirst] = useState(false);
  useEffect(() => {
    if (!wantsFirst || !isCurrent) return;
    setWantsFirst(false);
    menu.current?.querySelector("button")?.click();
  }, [wantsFirst, isCurrent]);
  function pickOnEnter(event: KeyboardEvent): void {
    setWantsFirst(event.key === "Enter" && !event.nativeEvent.isComposing && query.trim() !== "");
    if (event.key === "Enter") event.preventDefault();
  }

  return (
    <Menu className="min-w-0 grow basis-40 md:grow-0 md:basis-auto">
      <button
        type="button"
        popoverTarget="accounts"
        aria-busy={isSwitching}
        className="flex w-full items-center gap-2.5 rounded-lg border bg-card px-2 py-1 text-left shadow-xs hover:border-input md:py-2"
      >
        <span className="sr-only">Active account:</span>
        <AccountLine account={active} />
        {isSwitching ? (
          <LoaderCircle className="size-4 shrink-0 text-muted-foreground motion-safe:animate-spin" />
        ) : (
          <ChevronsUpDown className="size-4 shrink-0 text-muted-foreground" />
        )}
      </button>
      <div
        id="accounts"
        popover="auto"
        ref={menu}
        onBeforeToggle={() => {
          setWantsFirst(false);
          setQuery("");
        }}
        className="menu w-72"
      >
        <input
          ref={focusOnOpen}
          type="search"
          value={query}
          onChange={(event) => setQuery(event.target.value)}
          onKeyDown={pickOnEnter}
          maxLength={100}
          aria-label="Find an account"
          placeholder="Find an account"
          className="field mb-1"
        />
        <form
          action={submitting.action}
          onSubmit={(event) => {
            submitting.onSubmit?.(event);
            if (!isSwitching) menu.current?.hidePopover();
          }}
        >
          {matches?.accounts.map((account) => (
            <button
              key={account.id}
              type="submit"
              name="account"
              value={account.id}
              aria-current={account.id === active.id}
              aria-disabled={isSwitching}
              className="menu-item aria-disabled:opacity-60"
            >
              <AccountLine account={account} showsHandle />
              {account.id === active.id && <Check />}
            </button>
          ))}
        </form>
        <p aria-live="polite" className="px-2 text-muted-foreground text-xs not-empty:py-2">
          {remarkOn(matches)}
        </p>
      </div>
      {problem && (
        <div className="mt-2">
          <Notice tone="bad">{problem}</Notice>
        </div>
      )}
    </Menu>
  );
}

function remarkOn(matches: Matches | null): string {
  if (!matches) return "The search failed. Change it to try again.";
  if (matches.accounts.length === 0) return "No account matches.";
  return matches.more > 0 ? `${matches.more} more. Type to narrow the list.` : "";
}

function AccountLine({ account, showsHandle }: { account: Account; showsHandle?: boolean }): ReactNode {
  const { name, handle, picture, org } = account;
  return (
    <>
      <Avatar name={name} src={picture} />
      <span className="min-w-0 grow">
        <span translate="no" className="block truncate font-medium text-sm">
          {name}
        </span>{" "}
        <span className="block truncate text-muted-foreground text-xs">
          {showsHandle && handle ? (
            <span translate="no">{`@${handle}`}</span>
          ) : (
            <span>{org ? "Organization" : "Personal"}</span>
          )}
        </span>
      </span>
    </>
  );
}

/** Returns the latest matches, or `null` when the search failed, and whether they are those of `query`. */
function useSearch(query: string, initial: Matches): { matches: Matches | null; isCurrent: boolean } {
  const [found, setFound] = useState<{ query: string; matches: Matches | null }>();
  useEffect(() => {
    if (!query) return setFound(undefined);
    const request = new AbortController();
    void fetch(`/dashboard/account?${new URLSearchParams({ q: query })}`, { signal: request.signal })
      .then((response) => (response.ok ? response.json() : null))
      .catch(() => null)
      .then((matches) => request.signal.aborted || setFound({ query, matches }));
    return () => request.abort();
  }, [query]);
  return { matches: query && found ? found.matches : initial, isCurrent: found?.query === query };
}
