import type { Page } from "@playwright/test";
import { hydrated } from "./steps";

/**
 * Does to the page, from now until it is left, what a browser's translation does: each text goes into a new <font>, unless
 * it is marked translate="no". React still holds the old text nodes. Removing one crashes the page, and changing one
 * leaves the old words on show, which this reports as an error in the page.
 */
export async function translate(page: Page) {
  await hydrated(page);
  await page.evaluate(() => {
    const replaced = new MutationObserver(([{ target }]) => {
      throw new Error(`A translated page would not show the change to "${target.nodeValue}".`);
    });
    function translateAll() {
      const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
      const texts = [];
      while (walker.nextNode()) texts.push(walker.currentNode);
      for (const text of texts) {
        const parent = text.parentElement;
        if (!text.data.trim() || !parent.translate || parent.closest("font,script,style,noscript,textarea"))
          continue;
        text.replaceWith(Object.assign(document.createElement("font"), { textContent: text.data }));
        replaced.observe(text, { characterData: true });
      }
    }
    translateAll();
    new MutationObserver(translateAll).observe(document.body, { childList: true, subtree: true });
  });
}

/** Returns the texts that a translation would change. */
export const translated = (page: Page) => page.locator("font").allTextContents();
