import { type Content, html } from "../../../../src/plot/html.js";

/** The element that the page is known to hold. */
export function element<T extends Element = HTMLElement>(selector: string, within: ParentNode = document): T {
  const found = within.querySelector<T>(selector);
  if (!found) throw new Error(`The page has no ${selector}.`);
  return found;
}

/** What `jsonData` put in the page. */
export function pageData<T>(id: string): T {
  return JSON.parse(element(`#${id}`).textContent ?? "");
}

/** Replaces what an element holds. Strings stay text. */
export function fill(selector: string, content: Content): void {
  element(selector).innerHTML = html`${content}`.toString();
}

/** Runs `action` with the value of a data attribute when an element that has it is pressed. */
export function onPress(attribute: string, action: (value: string) => void): void {
  document.addEventListener("click", (event) => {
    const value = (event.target as Element).closest<HTMLElement>(`[data-${attribute}]`)?.dataset[attribute];
    if (value !== undefined) action(value);
  });
}
