import { getEnvironmentData, setEnvironmentData } from "node:worker_threads";

/** Worker threads inherit what is stored under this key, so their messages read like those of the main thread. */
const KEY = "nearscope flags";
const UNIT = /(Mm|Deg|Hz|Db|Seconds)$/;

type Value = string | number | readonly string[];

/** Makes all later messages name flags in place of options. A flag may be listed without its option's unit. */
export function nameOptionsAs(flags: ReadonlyMap<string, string> | undefined): void {
  setEnvironmentData(KEY, flags as ReadonlyMap<string, string>);
}

/** What the user calls an option: its flag on the command line, and otherwise its own name. */
export function optionName(name: string): string {
  const flags = getEnvironmentData(KEY) as ReadonlyMap<string, string> | undefined;
  return flags?.get(name) ?? flags?.get(name.replace(UNIT, "")) ?? name;
}

/**
 * An option within a sentence, perhaps with a value: `repeats: "mean"` for a program, and --repeats mean for the
 * command line. Call it when the message is made, and not as a module loads.
 */
export function option(name: string, value?: Value): string {
  const flag = optionName(name);
  if (flag === name) return `\`${name}${value === undefined ? "" : `: ${JSON.stringify(value)}`}\``;
  if (value === undefined) return flag;
  return `${flag} ${/\s/.test(`${value}`) ? `"${value}"` : value}`;
}
