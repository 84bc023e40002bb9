import { type Command, InvalidArgumentError, Option } from "commander";

type Parser = (text: string, earlier: never) => unknown;

/** For each option of a library function: its flag, its help, and a parser or the names that it takes. */
export type FlagTable<Options> = {
  readonly [Name in keyof Options]?: readonly [flag: string, help: string, values?: Parser | readonly string[]];
};

/** Commander delivers its value under the library's name for it. */
class NamedOption extends Option {
  readonly #name: string;

  constructor(name: string, flag: string, help: string) {
    super(flag, help);
    this.#name = name;
  }

  override attributeName(): string {
    return this.#name;
  }
}

/** Takes one of some names, in any letter case. */
function oneOf(names: readonly string[]): (text: string) => string {
  return (text) => {
    const name = names.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
    if (!name) throw new InvalidArgumentError(`Give one of ${names.join(", ")}.`);
    return name;
  };
}

/** Adds the flags of a table. One that the command has already defined is left to it. */
export function addFlags(command: Command, table: FlagTable<Record<string, unknown>>, heading?: string): Command {
  for (const [name, [flag = "", help = "", values] = []] of Object.entries(table)) {
    const option = new NamedOption(name, flag, typeof values === "object" ? `${help}: ${values.join(", ")}` : help);
    if (values)
      option.argParser<unknown>(
        typeof values === "object" ? oneOf(values) : (text, earlier) => values(text, earlier as never),
      );
    if (heading) option.helpGroup(heading);
    if (!command.options.some(({ long }) => long === option.long)) command.addOption(option);
  }
  return command;
}

/** Picks the options of a table out of a command's, leaving out those not given. */
export function optionsFrom<Flags, Name extends keyof Flags>(
  flags: Flags,
  table: Readonly<Partial<Record<Name, unknown>>>,
): Pick<Flags, Name> {
  const given = (Object.keys(table) as Name[]).filter((name) => flags[name] !== undefined);
  return Object.fromEntries(given.map((name) => [name, flags[name]])) as Pick<Flags, Name>;
}

/** The flag of each option, for messages: the running command's own, or else that of any other command. */
export function flagsByOption(program: Command, running: Command): Map<string, string> {
  const entries = ({ options }: Command): [string, string][] =>
    options.filter(({ negate }) => !negate).map((option) => [option.attributeName(), option.long ?? option.flags]);
  // A flag that is repeated to make a list is named in the singular.
  return new Map([...program.commands.flatMap(entries), ["frequencies", "--frequency"], ...entries(running)]);
}
