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

// The pages that walk a user through: their `sh` and `js` blocks run in order, in a folder with the package installed.
test.each([
  "first-scan.md",
  "boards.md",
  "training.md",
  "classifiers.md",
  "commands.md",
  "scanning.md",
  "instruments.md",
  "batches.md",
  "live-scanning.md",
  "sampling.md",
  "library.md",
  "far-field.md",
  "elements.md",
  "without-phase.md",
  "formats.md",
  "inspect.md",
  "interpolation.md",
  "noise.md",
  "probe-arrays.md",
])("the examples of %s run", (page) => {
  const cwd = mkdtempSync(join(tmpdir(), "nearscope-docs-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(packagePath(), join(cwd, "node_modules", "nearscope"));
  symlinkSync(packagePath("datasets"), join(cwd, "datasets"));
  const preamble = `nearscope() { "${process.execPath}" node_modules/nearscope/dist/cli/main.js "$@"; }\n`;
  const blocks = [...textOf(join("docs", page)).matchAll(/^```(sh|js)\n(.*?)^```/gms)];
  expect(blocks.length).toBeGreaterThan(0);
  for (const [, language, code] of blocks) {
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
