import { blameFile } from "../../src/runtime/errors.js";

/** Prints each distinct warning once, on standard error. */
export function warn(warnings: Iterable<string>): void {
  for (const warning of new Set(warnings)) console.error(`warning: ${warning}`);
}

/** A command's action, whose refusals name the files of its argument unless they name one already. */
export function namingFiles<Paths extends string | string[], Flags>(
  run: (paths: Paths, flags: Flags) => Promise<void>,
): (paths: Paths, flags: Flags) => Promise<void> {
  return (paths, flags) =>
    run(paths, flags).catch((error) => {
      throw blameFile(error, [paths].flat().join(", "));
    });
}

/** The text that ends a command's help. */
export function example(...commands: string[]): string {
  return `\nExample:\n${commands.map((command) => `  nearscope ${command}`).join("\n")}`;
}
