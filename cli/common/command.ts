import type { Command } from "commander";
import { blameFile } from "../../src/runtime/errors.js";
import { addFlags, type FlagsOf, type FlagTable } from "./flags.js";

type Argument = readonly [name: string, help: string];
type ValueOf<Row> = Row extends readonly [`<${string}...>`, string]
  ? string[]
  : Row extends readonly [`[${string}]`, string]
    ? string | undefined
    : string;

interface Definition<Table, Arguments> {
  readonly name: string;
  /** For the list of commands, where the description is too long. */
  readonly summary?: string;
  readonly description: string;
  readonly arguments?: Arguments;
  /** Whether a refusal that names no file gets the names in the arguments. */
  readonly blamesArguments?: boolean;
  readonly flags: Table;
  /** Each without its first word, "nearscope". */
  readonly examples: readonly string[];
  run(flags: FlagsOf<Table>, given: { [I in keyof Arguments]: ValueOf<Arguments[I]> }, command: Command): Promise<void>;
}

/** Gives the function that adds the command to a program. */
export function defineCommand<const Table extends FlagTable, const Arguments extends readonly Argument[]>(
  definition: Definition<Table, Arguments>,
): (program: Command) => void {
  const { name, summary = "", description, blamesArguments, flags, examples, run } = definition;
  return (program) => {
    const command = program.command(name).summary(summary).description(description);
    for (const argument of definition.arguments ?? []) command.argument(...argument);
    addFlags(command, flags);
    command.addHelpText("after", exampleText(examples)).action(() => {
      const given = command.processedArgs;
      return run(command.opts(), given as never, command).catch((error) => {
        throw blamesArguments ? blameFile(error, given.flat().join(", ")) : error;
      });
    });
  };
}

/** The text that ends a command's help. */
export function exampleText(commands: readonly string[]): string {
  return `\nExample:\n${commands.map((command) => `  nearscope ${command}`).join("\n")}`;
}

/** Prints each distinct warning once, on standard error. */
export function warn(warnings: Iterable<string>): void {
  for (const warning of new Set(warnings)) console.error(`warning: ${warning}`);
}

/** Aborts on Ctrl-C, a request to terminate, or the loss of the terminal. A second one ends the process at once. */
export function interruption(): AbortSignal {
  const stop = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => stop.abort());
  return stop.signal;
}

type Paths = readonly (string | undefined)[];

/** Refuses an output that is also an input, the table of --probe-factor, or another output. */
export async function checkOutputs(
  outputs: Paths,
  inputs: Paths,
  { probeFactor }: { readonly probeFactor?: string } = {},
): Promise<void> {
  const { refuseOverwrite } = await import("../../src/formats/files.js");
  refuseOverwrite(outputs, [...inputs, probeFactor]);
  for (const [i, output] of outputs.entries()) refuseOverwrite([output], outputs.slice(0, i));
}
