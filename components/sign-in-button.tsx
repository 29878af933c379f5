"use client";

import { type ComponentProps, type ReactNode, useSyncExternalStore } from "react";
import styles from "./sign-in-button.module.css";

export interface SignInButtonProps extends Omit<ComponentProps<"button">, "children"> {
  size?: "sm" | "md" | "lg" | "xl";
  /** `auto` follows a `light` or `dark` class on the page, as next-themes sets, or else the visitor's system. */
  theme?: "light" | "dark" | "auto";
  /** Shows this image, such as one of the Hub's official badges, in place of our artwork. */
  badgeUrl?: string;
  /** Where the link to a new tab leads, or null for no link. Default: this page, if another site shows it in a frame. */
  newTabUrl?: string | null;
}

const LABEL = "Sign in with Hugging Face";

/** A submit button. Put it in the form that starts sign-in. */
export function SignInButton({
  size = "lg",
  theme = "auto",
  badgeUrl,
  newTabUrl,
  className,
  ...props
}: SignInButtonProps): ReactNode {
  const classes = [styles.button, styles[size], badgeUrl ? styles.badge : styles[theme], className];
  const framedUrl = useSyncExternalStore(subscribeToNothing, urlIfFramed, () => null);
  const href = newTabUrl === undefined ? framedUrl : newTabUrl;
  return (
    <>
      <button type="submit" className={classes.filter(Boolean).join(" ")} {...props}>
        {badgeUrl ? (
          <img src={badgeUrl} alt={LABEL} />
        ) : (
          <>
            <svg viewBox="0 0 24 24" aria-hidden="true">
              <circle cx="12" cy="12" r="11" fill="#ffd21e" stroke="#ff9d00" strokeWidth="1.5" />
              <path
                d="M6.5 10q1.7-2.4 3.4 0m4.2 0q1.7-2.4 3.4 0"
                fill="none"
                stroke="#32343d"
                strokeWidth="1.6"
                strokeLinecap="round"
              />
              <path d="M7.5 13.5h9a4.5 4.5 0 0 1-9 0" fill="#32343d" />
            </svg>
            {LABEL}
          </>
        )}
      </button>
      {/* The Hub's login can fail inside a frame, and then the visitor cannot get back to this page. */}
      {href && (
        <a href={href} target="_blank" className={styles.newTab} rel="noopener">
          Or use a new tab
        </a>
      )}
    </>
  );
}

const subscribeToNothing = () => (): void => {};

function urlIfFramed(): string | null {
  try {
    // Reading the top page's origin throws if it is another's.
    return window.top?.location.origin === location.origin ? null : location.href;
  } catch {
    return location.href;
  }
}
