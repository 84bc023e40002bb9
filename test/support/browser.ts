import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { afterAll, describe, expect } from "vitest";

const onPath = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
  (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)),
);
const executablePath = process.env.NEARSCOPE_CHROMIUM || onPath.find((path) => existsSync(path));

let browser: Promise<Browser> | undefined;

afterAll(async () => (await browser)?.close());

/** `describe` for tests that call `withPage`. Without Chromium they are skipped, except in CI, where they fail. */
export const describeInBrowser = describe.skipIf(!executablePath && process.env.CI !== "true");

export const PHONE: BrowserContextOptions = { viewport: { width: 390, height: 800 }, hasTouch: true, isMobile: true };

/** Opens an HTML file or a loopback address, runs `use`, and fails on any console error, exception or other request. */
export async function withPage(
  path: string,
  use: (page: Page) => Promise<void>,
  options: BrowserContextOptions = {},
): Promise<void> {
  if (!executablePath) throw new Error("Chromium is not on PATH. Install it, or set NEARSCOPE_CHROMIUM to its path.");
  browser ??= chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  const origin = path.startsWith("http://127.0.0.1:") ? new URL(path).origin : undefined;
  const page = await (await browser).newPage({ viewport: { width: 1280, height: 900 }, offline: !origin, ...options });
  const url = origin ? path : pathToFileURL(path).href;
  const problems: string[] = [];
  page.on("console", (message) => message.type() === "error" && problems.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => problems.push(`exception: ${error.message}`));
  page.on(
    "request",
    (request) =>
      (request.isNavigationRequest() && request.url().startsWith("file:")) ||
      new URL(request.url()).origin === origin ||
      problems.push(`request: ${request.url()}`),
  );
  try {
    await page.goto(url);
    await use(page);
  } finally {
    await page.close();
    expect(problems).toEqual([]);
  }
}
