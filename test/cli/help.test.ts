import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createProgram } from "../../cli/program.js";
import { packagePath } from "../../src/runtime/package.js";

const run = (...args: string[]) =>
  spawnSync(process.execPath, [packagePath("dist", "cli", "main.js"), ...args], { encoding: "utf8" });
const { commands } = createProgram();

test.each(commands.map((command) => [command.name(), command] as const))(
  "%s has an example that uses its own flags, and is in the manual",
  (name, command) => {
    let help = "";
    command
      .configureOutput({
        writeOut: (text) => {
          help += text;
        },
      })
      .outputHelp();
    const [, examples] = help.split("Example:");
    expect(examples).toContain(`nearscope ${name}`);
    const flags = command.options.map(({ long }) => long);
    for (const line of examples.split("\n").filter((text) => text.includes(`nearscope ${name}`))) {
      expect(flags).toEqual(expect.arrayContaining([...(line.match(/--[a-z][a-z-]*/g) ?? [])]));
    }
    expect(readFileSync(packagePath("docs", "commands.md"), "utf8")).toContain(`\`${name}`);
  },
);

test("a mistyped option or command gets a suggestion, and status 2", () => {
  expect(run("demo", "--oot", "x")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("Did you mean --out?"),
  });
  expect(run("diagnos")).toMatchObject({ status: 2, stderr: expect.stringContaining("Did you mean diagnose?") });
});

test("bad input gives status 2 and no stack trace", () => {
  const { status, stderr } = run("train", "nowhere", "--out", "model.json");
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^error: nowhere: [^\n]*\n$/)]);
});
