import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createProgram } from "../cli/program.js";
import * as library from "../index.js";
import { packagePath } from "../src/runtime/package.js";

// Programs depend on these. A line may be added to the snapshots, and never changed or taken out.
test("the library's exports", async () => {
  const types = [...readFileSync(packagePath("index.ts"), "utf8").matchAll(/export (type )?\{([^}]*)\}/g)].flatMap(
    ([, all, names]) =>
      names
        .split(",")
        .map((name) => name.trim())
        .filter((name) => name && (all || name.startsWith("type ")))
        .map((name) => `type ${name.replace("type ", "")}`),
  );
  await expect(`${[...Object.keys(library).sort(), ...types.sort()].join("\n")}\n`).toMatchFileSnapshot(
    "fixtures/exports.txt",
  );
});

test("the commands and their flags", async () => {
  const flags = createProgram().commands.flatMap((command) =>
    command.options.map((option) => `${command.name()} ${option.flags}`),
  );
  await expect(`${flags.sort().join("\n")}\n`).toMatchFileSnapshot("fixtures/flags.txt");
});

test("the manual names every exported function", () => {
  const page = readFileSync(packagePath("docs", "library.md"), "utf8");
  expect(Object.keys(library).filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});
