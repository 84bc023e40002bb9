import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { packagePath } from "../src/runtime/package.js";

const pages = [
  "README.md",
  "CONTRIBUTING.md",
  join("datasets", "README.md"),
  ...readdirSync(packagePath("docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => join("docs", name)),
];
const textOf = (page: string) => readFileSync(packagePath(page), "utf8");

const examplesOf = (page: string) => [...textOf(page).matchAll(/^```(sh|js)\n(.*?)^```/gms)];

// A page's `sh` and `js` blocks run in order, in a folder with the package installed.
test.each(pages.filter((page) => examplesOf(page).length > 0))("the examples of %s run", (page) => {
  const cwd = mkdtempSync(join(tmpdir(), "nearscope-docs-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(packagePath(), join(cwd, "node_modules", "nearscope"));
  symlinkSync(packagePath("datasets"), join(cwd, "datasets"));
  const preamble = `nearscope() { "${process.execPath}" node_modules/nearscope/dist/cli/main.js "$@"; }\n`;
  for (const [, language, code] of examplesOf(page)) {
    const [command, ...args] =
      language === "sh" ? ["bash", "-ec", preamble + code] : [process.execPath, "--input-type=module", "-e", code];
    const { status, stderr } = spawnSync(command, args, { cwd, encoding: "utf8" });
    expect(status, `${code}\n${stderr}`).toBe(0);
  }
});

test.each(pages)("the links and source paths of %s lead somewhere", (page) => {
  const links = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, link]) => join(dirname(page), link));
  const paths =
    textOf(page).match(/(?<![\w/.])(?:src|test|bench|pipelines|features|models|examples)\/[\w/.-]+\.(?:ts|py)\b/g) ??
    [];
  expect([...links, ...paths].filter((path) => !existsSync(packagePath(path)))).toEqual([]);
});

/** As GitHub names a heading's anchor. */
function anchorsOf(page: string): string[] {
  return [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d -]/gu, "")
      .replaceAll(" ", "-"),
  );
}

test.each(pages)("the links of %s to sections name a heading", (page) => {
  const links = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)#([^)]+)/g)];
  const broken = links.filter(
    ([, file, anchor]) => !anchorsOf(file ? join(dirname(page), file) : page).includes(anchor),
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
