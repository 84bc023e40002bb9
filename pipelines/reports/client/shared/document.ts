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
