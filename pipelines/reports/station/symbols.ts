import { type Content, type Html, html } from "../../../src/plot/html.js";
import { badge } from "../blocks.js";
import { stateBadge } from "../diagnosis/symbols.js";
import type { Call } from "./state.js";

export function nameOf({ serial, unit }: Call): string {
  return serial === undefined ? `No serial number${unit ? ` (${unit})` : ""}` : `Board ${serial}`;
}

export function callBadge({ verdict }: Call): Html {
  return verdict === "stopped" ? badge(verdict, "caution") : stateBadge(verdict);
}

/** Brings an attempt's verdict and report to the top of the page. */
export function attemptButton({ attempt }: Call, label: Content): Html {
  return html`<button type="button" data-attempt="${attempt}">${label}</button>`;
}
