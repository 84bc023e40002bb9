import { axisTitle, formatNumber } from "../../src/plot/axis.js";
import { type Content, type Html, html } from "../../src/plot/html.js";

// The parts of a page. They need nothing of Node, so a page's script can use them too.

export type Tone = "good" | "bad" | "caution";

export interface Column {
  readonly label: string;
  readonly unit?: string;
  /** Decimals for the column's numbers. By default, six significant figures at most. */
  readonly digits?: number;
}

/** A number is formatted and aligned right, and null is a dash. Other content may state the value that it sorts by. */
export type Cell = string | number | null | Html | { readonly content: Content; readonly sortBy: number };

export function section(title: string, ...content: Content[]): Html {
  return html`<section><h2>${title}</h2>${content}</section>\n`;
}

export function paragraph(...content: Content[]): Html {
  return html`<p>${content}</p>`;
}

export function figure(plot: Content, caption: Content): Html {
  return html`<figure>${plot}<figcaption>${caption}</figcaption></figure>`;
}

/** Side by side where there is room, and stacked on a phone. */
export function columns(...items: Content[]): Html {
  return html`<div class="columns">${items.map((item) => item && html`<div>${item}</div>`)}</div>`;
}

type Fact = readonly [label: string, value: Content, tone?: Tone];

/** Headline figures. Each value carries its unit. */
export function facts(items: readonly (Fact | false)[]): Html {
  const entries = items
    .filter((item) => item !== false)
    .map(([label, value, tone]) => html`<div class="${tone}"><dt>${label}</dt><dd>${value}</dd></div>`);
  return html`<dl class="facts">${entries}</dl>`;
}

export function badge(text: string, tone?: Tone): Html {
  return html`<span class="badge ${tone}">${text}</span>`;
}

export function notice(content: Content, tone: Tone = "caution"): Html {
  return html`<div class="notice ${tone}">${content}</div>`;
}

/** Each distinct warning once; nothing when there are none. */
export function warningList(warnings: readonly string[]): Content {
  const items = [...new Set(warnings)].map((warning) => html`<li>${warning}</li>`);
  return items.length > 0 && notice(html`<strong>Warnings</strong><ul>${items}</ul>`);
}

function tableCell(cell: Cell, { digits }: Column): Html {
  if (cell === null || typeof cell === "number") {
    return html`<td class="number" data-sort="${cell}">${formatNumber(cell, digits)}</td>`;
  }
  if (typeof cell === "object" && "sortBy" in cell) return html`<td data-sort="${cell.sortBy}">${cell.content}</td>`;
  return html`<td>${cell}</td>`;
}

/** A table of more rows than this scrolls within the page. */
const MOST_UNSCROLLED = 30;

/** A table that sorts by any column when its heading is pressed. A column may be given by its label alone. */
export function table(given: readonly (Column | string)[], rows: readonly (readonly Cell[])[], id?: string): Html {
  const heads = given.map((head): Column => (typeof head === "string" ? { label: head } : head));
  const headings = heads.map(({ label, unit = "" }, i) => {
    const numeric = rows.some((row) => row[i] === null || typeof row[i] === "number");
    return html`<th class="${numeric && "number"}"><button type="button">${axisTitle({ label, unit })}</button></th>`;
  });
  const body = rows.map((row) => html`<tr>${row.map((cell, i) => tableCell(cell, heads[i]))}</tr>\n`);
  return html`<div class="table${rows.length > MOST_UNSCROLLED && " long"}"><table${id && html` id="${id}"`}><thead><tr>${headings}</tr></thead><tbody>${body}</tbody></table></div>`;
}
