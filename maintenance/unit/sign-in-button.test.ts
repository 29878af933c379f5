import { createElement } from "react";
import { renderToStaticMarkup } from "react-dom/server";
import { expect, test } from "vitest";
import { SignInButton } from "@/components/sign-in-button";

const render = (props) => renderToStaticMarkup(createElement(SignInButton, props));

test("each size and theme is its own submit button", () => {
  const buttons = ["sm", "md", "lg", "xl"].flatMap((size) =>
    ["light", "dark"].map((theme) => render({ size, theme })),
  );
  expect(new Set(buttons).size).toBe(8);
  for (const button of buttons)
    expect(button).toMatch(/^<button type="submit".*Sign in with Hugging Face<\/button>$/);
});

test("a badge replaces the artwork and keeps the name", () => {
  const button = render({ badgeUrl: "/badge.svg" });
  expect(button).toContain('<img src="/badge.svg" alt="Sign in with Hugging Face"/>');
  expect(button).not.toContain("<svg");
});
