/** HTML or SVG that is safe to put in a page. Only `html` and `trusted` make it. */
class Html {
  readonly #markup: string;

  constructor(markup: string) {
    this.#markup = markup;
  }

  toString(): string {
    return this.#markup;
  }
}

export type { Html };

/** What a template may hold. Strings are escaped, lists are joined, and false, null and undefined leave nothing. */
export type Content = Html | string | number | false | null | undefined | readonly Content[];

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

/** Matches markup, and the characters that XML 1.0 forbids even as entities. */
const UNSAFE = /[&<>"']|[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

function render(content: Content): string {
  if (content instanceof Html) return content.toString();
  if (Array.isArray(content)) return content.map(render).join("");
  if (content === false || content === null || content === undefined) return "";
  return String(content).replace(UNSAFE, (character) => ENTITIES[character] ?? "\ufffd");
}

/** A template for HTML, SVG or XML whose values stay text, in an element or in a quoted attribute. */
export function html(markup: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(markup.reduce((text, part, i) => text + render(values[i - 1]) + part));
}

/** Marks as safe the markup that the product or a library made. Never give it a user's text. */
export function trusted(markup: string): Html {
  return new Html(markup);
}

/** Data for a page's script, which reads it with `pageData(id)`. */
export function jsonData(id: string, data: unknown): Html {
  const json = JSON.stringify(data).replaceAll("<", "\\u003c");
  return html`<script type="application/json" id="${id}">${trusted(json)}</script>`;
}
