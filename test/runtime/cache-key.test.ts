import { execFileSync } from "node:child_process";
import { appendFileSync, cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, it, onTestFinished } from "vitest";
import { fingerprint } from "../../src/runtime/cache.js";
import { packagePath } from "../../src/runtime/package.js";

it("gives a large value another fingerprint when one number of it changes", () => {
  const value = (x, last) => ({
    vias: Array.from({ length: 2000 }, (_, i) => ({ id: `v${i}`, x: i === 1234 ? x : i })),
    field: new Float64Array(100_001).fill(last, -1),
  });
  const prints = [value(0, 0), value(0, 0), value(1e-300, 0), value(0, 1e-300)].map(fingerprint);
  expect(prints.map((print) => prints.indexOf(print))).toEqual([0, 0, 2, 3]);
});

/** A package of the cache alone. `builds` runs a copy of it in a new process, and says whether it had to build its entry. */
function smallPackage() {
  const root = mkdtempSync(join(tmpdir(), "nearscope-code-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  cpSync(packagePath("package.json"), join(root, "package.json"));
  for (const folder of ["src", "dist/src", "dist/kernels"]) mkdirSync(join(root, folder), { recursive: true });
  const contents = `import { cached } from "./cache.ts"; cached(["key"], () => (console.log("built"), {}));`;
  const stdin = { contents, resolveDir: packagePath("src", "runtime") };
  const [{ text }] = buildSync({ stdin, bundle: true, platform: "node", format: "esm", write: false }).outputFiles;
  for (const file of ["src/runtime/run.js", "dist/src/runtime/run.js", "dist/cli/main.js"]) {
    mkdirSync(join(root, file, ".."), { recursive: true });
    writeFileSync(join(root, file), text);
  }
  const env = { XDG_CACHE_HOME: join(root, "cache") };
  return {
    edit: (file) => appendFileSync(join(root, file), "\n"),
    builds: (file) => execFileSync(process.execPath, [join(root, file)], { env }).includes("built"),
  };
}

it.each([
  ["src/runtime/run.js", ["src/solver.ts", "dist/kernels/plain.wasm"], "dist/src/solver.js"],
  ["dist/cli/main.js", ["dist/src/solver.js", "dist/cli/main.js"], "src/solver.ts"],
])("%s rebuilds an entry after the code that it runs has changed", (program, running, idle) => {
  const { edit, builds } = smallPackage();
  for (const file of running) edit(file);
  expect(builds(program)).toBe(true);
  for (const file of running) {
    edit(file);
    expect(builds(program), file).toBe(true);
  }
  edit(idle);
  expect(builds(program)).toBe(false);
});

it("shares entries between the command and the library's modules", () => {
  const { builds } = smallPackage();
  expect([builds("dist/cli/main.js"), builds("dist/src/runtime/run.js")]).toEqual([true, false]);
});
