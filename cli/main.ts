#!/usr/bin/env node
import { CommanderError } from "commander";
import { InputError } from "../src/runtime/errors.js";
import { nameOptionsAs } from "../src/runtime/option-names.js";
import { flagsByOption } from "./common/flags.js";
import { createProgram } from "./program.js";

// A reader that has seen enough, such as `head`, closes the pipe. The files are still to be written.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}

try {
  await createProgram()
    .hook("preAction", (program, running) => nameOptionsAs(flagsByOption(program, running)))
    .parseAsync();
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
