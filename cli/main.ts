#!/usr/bin/env node
import { readdirSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { InputError } from "../src/system/errors.js";
import { VERSION } from "../src/system/package.js";

const program = new Command("nearscope")
  .description("Find defective vias, far fields and the next probe position from near-field scans.")
  .version(VERSION)
  .option("--verbose", "say which numerical back end runs")
  .configureHelp({ showGlobalOptions: true })
  .exitOverride();

program.hook("preAction", async () => {
  if (!program.opts().verbose) return;
  const { describeBackend } = await import("../src/linalg/backend.js");
  console.error(describeBackend());
});

for (const file of readdirSync(new URL("commands", import.meta.url))) {
  if (!/^[a-z-]+\.[jt]s$/.test(file)) continue;
  (await import(`./commands/${file}`)).register(program);
}

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof InputError) {
    console.error(`error: ${error.message}`);
    process.exitCode = 2;
  } else {
    console.error("nearscope failed through a fault of its own. Please report this, with the command that you ran.");
    console.error(error);
    process.exitCode = 1;
  }
}
