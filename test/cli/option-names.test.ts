import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";
import { afterEach, expect, test } from "vitest";
import { flagsByOption } from "../../cli/common/flags.js";
import { createProgram } from "../../cli/program.js";
import { nameOptionsAs, option } from "../../src/runtime/option-names.js";
import { packagePath } from "../../src/runtime/package.js";

const program = createProgram();
const runAs = (name) =>
  nameOptionsAs(
    flagsByOption(
      program,
      program.commands.find((command) => command.name() === name),
    ),
  );
const sourcesIn = (...folders) =>
  folders.flatMap((folder) =>
    readdirSync(packagePath(folder), { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".ts"))
      .map((name) => ({ name, text: readFileSync(packagePath(folder, name), "utf8") })),
  );
afterEach(() => nameOptionsAs(undefined));

test.each([
  ["convert", "planeZMm", undefined, "`planeZMm`", "--plane-z"],
  ["convert", "repeats", "mean", '`repeats: "mean"`', "--repeats mean"],
  ["convert", "columns", ["hx=A B", "-=C"], '`columns: ["hx=A B","-=C"]`', '--columns "hx=A B,-=C"'],
  ["board", "top", undefined, "`top`", "--top-copper"],
  ["scan", "heightMm", undefined, "`heightMm`", "--height"],
  ["scan", "frequencies", undefined, "`frequencies`", "--frequency"],
  ["next", "frequencies", undefined, "`frequencies`", "--frequencies"],
])("%s: %s is named as a program and as the command line know it", (command, name, value, inProgram, asFlag) => {
  expect(option(name, value)).toBe(inProgram);
  runAs(command);
  expect(option(name, value)).toBe(asFlag);
});

test("every option that a message names has a flag", () => {
  runAs("demo");
  const named = /(?<=(?<![.\w])option(?:Name)?\(")\w+|(?<=naming\("[^"\n]*`)\w+(?=`)/g;
  const names = sourcesIn("src", "pipelines").flatMap(({ text }) => text.match(named) ?? []);
  expect(names.length).toBeGreaterThan(100);
  expect(names.filter((name) => !option(name).startsWith("--"))).toEqual([]);
});

test("the ground floor, and the pipelines of scans, plans and antennas, spell no flag themselves", () => {
  const folders = [
    ...["instruments", "plot", "formats", "sampling", "diagnosis", "em", "scan", "board"].map((name) => `src/${name}`),
    ...["scan", "sample", "plan", "batch", "results", "farfield", "reconstruct"].map((name) => `pipelines/${name}`),
    "datasets",
  ];
  expect(sourcesIn(...folders).flatMap(({ name, text }) => (/[ "`]--[a-z$]/.test(text) ? name : []))).toEqual([]);
});

test("a worker thread names flags as the main thread does", async () => {
  runAs("diagnose");
  const module = pathToFileURL(packagePath("dist", "src", "runtime", "option-names.js"));
  const code = `import("${module}").then(({ option }) => require("node:worker_threads").parentPort.postMessage(option("radiusMm")))`;
  expect(await once(new Worker(code, { eval: true }), "message")).toEqual(["--radius"]);
});

test.each([
  [["--thickness", "99"], /^error: --thickness: the thickness is above 50 mm/],
  [["--top-copper", "none.gbr"], /--top-copper: no file of that kind/],
  [["--thickness", "0.5"], /Give --permittivity/],
])("the command's refusal of %j names the flag", (flags, message) => {
  const args = [packagePath("dist", "cli", "main.js"), "plan", "--board", packagePath("datasets", "gerbers"), ...flags];
  expect(spawnSync(process.execPath, args, { encoding: "utf8" }).stderr).toMatch(message);
});
