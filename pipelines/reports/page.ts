import { readFileSync } from "node:fs";
import { FONT } from "../../src/plot/axis.js";
import { type Content, html, trusted } from "../../src/plot/html.js";
import { packagePath, VERSION } from "../../src/runtime/package.js";

/** The style of every page. A tone (good, bad, caution) always comes with a word, never as colour alone. */
const PAGE_STYLE = `
:root { --ink: #17212b; --muted: #55616d; --rule: #d9dee3; --wash: #f4f6f8; --accent: #005a8f; color-scheme: light; }
.good { --tone: #005a8f; --tint: #e6f2f9; }
.bad { --tone: #a83f00; --tint: #fdece0; }
.caution { --tone: #6f5400; --tint: #fdf5d5; }
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
[hidden] { display: none !important; }
body { margin: 0; background: var(--wash); color: var(--ink); font: 15px/1.45 ${FONT}; overflow-wrap: anywhere; }
body > header { background: #fff; border-bottom: 1px solid var(--rule); }
body > header > div, main, footer { max-width: 1180px; margin: 0 auto; padding: 16px 20px; }
footer { padding-top: 0; color: var(--muted); font-size: 13px; }
.brand { color: var(--accent); font-size: 13px; font-weight: 700; letter-spacing: .06em; }
h1 { margin: 0; font-size: 24px; font-weight: 600; }
h2 { margin: 0 0 10px; font-size: 17px; font-weight: 600; }
h3 { margin: 16px 0 6px; font-size: 15px; font-weight: 600; }
p { margin: 8px 0; max-width: 90ch; }
.note { color: var(--muted); font-size: 13px; }
.hash { font: 12px ui-monospace, monospace; overflow-wrap: anywhere; }
header p { margin: 2px 0 0; }
header p, .muted, figcaption, caption { color: var(--muted); }
a { color: var(--accent); }
section { margin: 0 0 16px; padding: 16px 20px; background: #fff; border: 1px solid var(--rule); border-radius: 6px; }
section > :last-child { margin-bottom: 0; }
.columns { display: grid; gap: 16px 28px; grid-template-columns: repeat(auto-fit, minmax(min(100%, 400px), 1fr)); }
.columns > * { min-width: 0; }
figure { margin: 8px 0; }
figcaption, caption { margin-top: 4px; font-size: 13px; text-align: left; }
.plot { width: fit-content; max-width: 100%; }
.plot > svg { display: block; max-width: 100%; height: auto; }
.heat-map image { image-rendering: pixelated; }
.axes { font-size: 12px; fill: var(--ink); }
.axes path, .axes circle { fill: none; stroke: #8a949e; }
.axes .grid { stroke: var(--rule); }
.colour-bar { width: 300px; max-width: 80%; margin: 6px auto; font-size: 12px; text-align: center; }
.colour-bar div { position: relative; height: 10px; margin-bottom: 19px; }
.colour-bar span { position: absolute; top: 11px; transform: translateX(-50%); white-space: nowrap; }
.legend { display: flex; flex-wrap: wrap; gap: 2px 14px; justify-content: center; margin: 6px 0; padding: 0; font-size: 12px; }
.legend li { display: flex; gap: 4px; align-items: center; }
.legend svg { flex: none; width: 20px; height: 14px; }
.facts { display: flex; flex-wrap: wrap; gap: 10px 36px; margin: 8px 0 12px; }
.facts dt { color: var(--muted); font-size: 13px; }
.facts dd { margin: 0; color: var(--tone, inherit); font-size: 20px; font-weight: 600; }
.badge { padding: 1px 8px; border-radius: 4px; background: var(--tint, var(--wash)); color: var(--tone, inherit); font-weight: 600; white-space: nowrap; }
.notice { margin: 0 0 12px; padding: 8px 12px; border-left: 4px solid var(--tone); background: var(--tint); }
.notice ul { margin: 0; padding-left: 18px; }
.table { margin: 8px 0; overflow: auto; }
.table.long { max-height: 460px; }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: 5px 10px; border-bottom: 1px solid var(--rule); text-align: left; }
thead th { position: sticky; top: 0; background: var(--wash); font-weight: 600; vertical-align: bottom; }
.number { text-align: right; }
button, select, input { font: inherit; color: inherit; }
th button { padding: 0; border: 0; background: none; text-align: inherit; cursor: pointer; }
th button::after { content: "\\a0↕"; color: #8a949e; }
th[aria-sort=ascending] button::after { content: "\\a0↑"; color: inherit; }
th[aria-sort=descending] button::after { content: "\\a0↓"; color: inherit; }
@media (max-width: 600px) {
  body > header > div, main, footer { padding: 12px 8px; }
  section { padding: 12px 10px; }
  .facts { gap: 8px 22px; }
  .facts dd { font-size: 17px; }
  table { font-size: 12px; }
  th, td { padding-inline: 5px; }
}
@media print {
  body { background: none; font-size: 12px; }
  body > header > div, main, footer { padding: 6px 0; }
  footer { break-before: avoid; }
  .columns { gap: 4px 16px; grid-template-columns: repeat(auto-fit, minmax(300px, 1fr)); }
  figcaption, caption, .note { font-size: 11px; }
  section { padding: 0; border: 0; }
  figure, tr, .facts { break-inside: avoid; }
  h2, h3 { break-after: avoid; }
  .table, .table.long { max-height: none; overflow: visible; }
  .facts dd { font-size: 15px; }
  table { font-size: 11px; }
  .hash { font-size: 9px; }
  th, td { padding-block: 2px; }
  th button { display: contents; }
  thead th { position: static; }
  th button::after, .screen-only { display: none !important; }
}
`;

export * from "./blocks.js";

export interface Page {
  readonly title: string;
  readonly subtitle?: Content;
  readonly body: Content;
  /** The names of entries in client/, without ".ts". They run after the body has loaded. */
  readonly scripts?: readonly string[];
  /** CSS of this page alone. Never a user's text. */
  readonly style?: string;
  /** Whether a server of ours serves it, to which its script may talk. */
  readonly served?: boolean;
}

/** The browser itself then refuses any request, whatever a page holds. */
const OFFLINE_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/** One self-contained HTML file. */
export function renderPage({ title, subtitle, body, scripts = [], style = "", served }: Page): string {
  const code = ["tables", ...scripts].map((name) => readFileSync(packagePath("dist", "pages", `${name}.js`), "utf8"));
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${OFFLINE_POLICY}${served && "; connect-src 'self'"}">
<title>${title} · nearscope</title><link rel="icon" href="data:,"><style>${trusted(PAGE_STYLE + style)}</style></head>
<body><header><div><div class="brand">nearscope</div><h1>${title}</h1>${subtitle && html`<p>${subtitle}</p>`}</div></header>
<main>${body}</main><footer>Made by nearscope ${VERSION}.</footer>
${code.map((script) => html`<script>${trusted(script)}</script>`)}</body></html>
`.toString();
}
