import { createInterface, type Interface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import type { Question } from "../../pipelines/scan/options.js";

/** Long enough to read what a terminal has kept of earlier keys. */
const TYPE_AHEAD_MS = 50;

/** Answers from standard input, which is read only while a question stands, so that a scan can run in the background. */
export class Operator {
  readonly #signal: AbortSignal;
  readonly #lines: string[] = [];
  #reader: Interface | undefined;
  #ended = false;
  #wake = (): void => {};

  constructor(signal: AbortSignal) {
    this.#signal = signal;
  }

  /** Lines from a pipe wait their turn, but a key that was pressed before the question counts for nothing. */
  async ask({ kind, text }: Question): Promise<boolean> {
    const { isTTY } = process.stdin;
    this.#reader ??= this.#open();
    if (!this.#ended) this.#reader.resume();
    if (isTTY) await setTimeout(TYPE_AHEAD_MS).then(() => this.#lines.splice(0));
    process.stderr.write(`${text} ${kind === "move" ? "[y/N]" : "Then press Enter."} `);
    while (this.#lines.length === 0 && !this.#ended) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    if (!this.#ended) this.#reader.pause();
    const answer = this.#lines.shift()?.trim();
    if (!isTTY || answer === undefined) process.stderr.write("\n");
    return answer !== undefined && (kind === "move" ? /^y(es)?$/i.test(answer) : !/^no?$/i.test(answer));
  }

  close(): void {
    this.#reader?.close();
  }

  #open(): Interface {
    return createInterface({ input: process.stdin, terminal: false, signal: this.#signal })
      .on("line", (line) => {
        this.#lines.push(line);
        this.#wake();
      })
      .on("close", () => {
        this.#ended = true;
        this.#wake();
      });
  }
}
