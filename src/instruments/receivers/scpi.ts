import { quoted } from "../../runtime/words.js";
import type { DriverSettings } from "../common/instrument.js";
import { deadlineIn, type Link } from "../link/link.js";

/** An error queue is no longer than this. */
const MOST_ERRORS = 100;
/** SCPI writes a missing value as 9.91e37, and an infinite one as 9.9e37. */
const NOT_A_VALUE = 9e37;

/** The command that sets a value, or `undefined` if there is none to set. */
export function setting(header: string, value: number | undefined): string | undefined {
  return value === undefined ? undefined : `${header} ${value}`;
}

/** Commands and queries to an instrument that speaks SCPI. */
export class Scpi {
  constructor(
    readonly link: Link,
    readonly settings: DriverSettings,
  ) {}

  /** Each command is a message of its own. Those that are `undefined` are left out. */
  send(...commands: (string | undefined)[]): void {
    for (const command of commands) if (command) this.link.write(`${command}\n`);
  }

  ask(query: string, signal?: AbortSignal): Promise<string> {
    this.send(query);
    return this.link.line(query, deadlineIn(this.settings.timeoutSeconds), signal);
  }

  /** Empties the error queue. */
  async errors(signal?: AbortSignal): Promise<string[]> {
    const errors: string[] = [];
    while (errors.length < MOST_ERRORS) {
      const entry = await this.ask("SYST:ERR?", signal);
      if (/^[+-]?0\b/.test(entry)) break;
      errors.push(entry);
    }
    return errors;
  }

  /** Sends commands that some models lack, or refuse when there is nothing to do. Gives the errors. */
  attempt(commands: readonly string[], signal?: AbortSignal): Promise<string[]> {
    this.send(...commands);
    return this.errors(signal);
  }

  /** Sends commands, and waits until their work is done. False after an error that is `expected`; any other is a fault. */
  async complete(commands: readonly (string | undefined)[], signal?: AbortSignal, expected?: RegExp): Promise<boolean> {
    this.send(...commands);
    const done = await this.ask("*OPC?", signal);
    const errors = Number(done) === 1 ? await this.errors(signal) : [`${done} for *OPC?`];
    const error = errors.find((entry) => !expected?.test(entry));
    if (!error) return errors.length === 0;
    const problem = `the analyser answered ${error} after ${commands.filter(Boolean).join("; ")}`;
    throw this.link.fault(problem, "Check that the driver is that of its family, and that it can do what is asked.");
  }

  async number(query: string, signal?: AbortSignal): Promise<number> {
    return (await this.numbers(query, 1, signal))[0];
  }

  /** Exactly `count` numbers, as text or as a block of little-endian doubles. */
  async numbers(query: string, count: number, signal?: AbortSignal): Promise<number[]> {
    this.send(query);
    const values = await this.#values(query, signal);
    if (values.length !== count) {
      const problem = `${query} gave ${values.length} numbers in place of ${count}`;
      throw this.link.fault(problem, "Leave the analyser's settings alone during a scan.");
    }
    const bad = values.find((value) => !(Math.abs(Number(value)) < NOT_A_VALUE) || value === "");
    if (bad === undefined) return values.map(Number);
    const problem = `${query} gave ${quoted(String(bad))}, which is no value`;
    throw this.link.fault(problem, "Check the analyser for an overload or a lost lock.");
  }

  async #values(query: string, signal?: AbortSignal): Promise<(string | number)[]> {
    const deadline = deadlineIn(this.settings.timeoutSeconds);
    const bytes = (count: number): Promise<Buffer> => this.link.bytes(count, query, deadline, signal);
    let text = "";
    // This also passes the line feed that ended an earlier block.
    while (text.trim() === "") text = String(await bytes(1));
    if (text !== "#") {
      while (!text.endsWith("\n")) text += await bytes(1);
      return text.split(",").map((cell) => cell.trim());
    }
    const size = Number(String(await bytes(Number(String(await bytes(1))) || 0)));
    const block = await bytes(size || 0);
    return Array.from({ length: block.length >> 3 }, (_, i) => block.readDoubleLE(8 * i));
  }
}
