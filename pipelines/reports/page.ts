import { readFileSync } from "node:fs";
import { type Content, html, trusted } from "../../src/plot/html.js";
import { packagePath, VERSION } from "../../src/runtime/package.js";
import { PAGE_STYLE } from "./style.js";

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
