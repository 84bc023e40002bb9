import { type Command, InvalidArgumentError, Option } from "commander";

type Parser = (text: string, earlier: never) => unknown;

interface Traits {
  /** Under which the help lists it. */
  readonly heading?: string;
  readonly required?: boolean;
  /** Whether its names must be written in their own letter case. */
  readonly exact?: boolean;
  /** Its value if it is left out. */
  readonly fallback?: string;
  /** Its value if it is given without one. */
  readonly preset?: string;
  /** The name of an option that it excludes. */
  readonly conflicts?: string;
}

type Flag = readonly [flag: string, help: string, values?: Parser | readonly string[], traits?: Traits];

/** For each option of a library function: its flag, its help, and a parser or the names that it takes. */
export type FlagTable<Options = Record<string, unknown>> = { readonly [Name in keyof Options]?: Flag };

/** What the parser returns, or one of the names; otherwise the text itself, or true for a flag that takes none. */
type ValueOf<Row> = Row extends readonly [string, string, (...given: never[]) => infer Parsed, Traits?]
  ? Parsed
  : Row extends readonly [string, string, readonly (infer Name)[], Traits?]
    ? Name
    : Row extends readonly [`${string} ${string}`, ...unknown[]]
      ? string
      : boolean;

type AlwaysSet = readonly [string, string, unknown, { required: true } | { fallback: string }];

/** What a command line gives for a table's flags. */
export type FlagsOf<Table> = { readonly [Name in keyof Table]?: ValueOf<Table[Name]> } & {
  readonly [Name in keyof Table as Table[Name] extends AlwaysSet ? Name : never]: ValueOf<Table[Name]>;
};

/** The row of a flag that must be given. */
export function required<Value = string>(
  flag: string,
  help: string,
  parse = (text: string): Value => text as Value,
): readonly [string, string, (text: string) => NoInfer<Value>, { required: true }] {
  return [flag, help, parse, { required: true }];
}

/** A table whose flags all have some traits, except where they state their own. */
export function withTraits<const Table extends FlagTable>(traits: Traits, table: Table): Table {
  const rows = Object.entries(table as Record<string, Flag>);
  return Object.fromEntries(
    rows.map(([name, [flag, help, values, own]]) => [name, [flag, help, values, { ...traits, ...own }]]),
  ) as unknown as Table;
}

/** A table whose flags the help lists under a heading. */
export function under<const Table extends FlagTable>(heading: string, table: Table): Table {
  return withTraits({ heading }, table);
}

/** Takes one of some names, in any letter case. */
function oneOf(names: readonly string[]): (text: string) => string {
  return (text) => {
    const name = names.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
    if (!name) throw new InvalidArgumentError(`Give one of ${names.join(", ")}.`);
    return name;
  };
}

/** Commander delivers each value under the table's name for it. */
export function addFlags(command: Command, table: FlagTable): void {
  for (const [name, [flag, help, values, traits]] of Object.entries(table as Record<string, Flag>)) {
    const { heading, required = false, exact, fallback, preset, conflicts = [] } = traits ?? {};
    const listed = typeof values === "object" && !exact ? `: ${values.join(", ")}` : "";
    const option = new Option(flag, help + listed).makeOptionMandatory(required);
    // "--no-x" sets x, whatever its row is called.
    if (!option.negate) option.attributeName = () => name;
    if (typeof values === "function") option.argParser<unknown>((text, earlier) => values(text, earlier as never));
    else if (values && exact) option.choices(values);
    else if (values) option.argParser(oneOf(values));
    if (heading) option.helpGroup(heading);
    command.addOption(option.default(fallback).preset(preset).conflicts(conflicts));
  }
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
