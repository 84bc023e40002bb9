import type { Readable, Writable } from "node:stream";
import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";

/** No reply of an instrument comes near this, so more means that something else is talking. */
const MOST_BYTES = 2 ** 24;

const LINE_FEED = 10;

/** The time on `performance.now()`'s clock that lies so many seconds ahead. */
export function deadlineIn(seconds: number): number {
  return performance.now() + 1000 * seconds;
}

/** A stream to one instrument, read in whole lines or counted bytes however its replies were split on the way. */
export class Link {
  /** The instrument as the user named it, for messages. */
  readonly #name: string;
  readonly close: () => Promise<void>;
  readonly #output: Writable;
  #received = Buffer.alloc(0);
  #lost: string | undefined;
  #wake = (): void => {};

  constructor(name: string, input: Readable, output: Writable, close: () => Promise<void>) {
    this.#name = name;
    this.close = close;
    this.#output = output;
    const lose = (reason: string): void => {
      this.#lost ??= reason;
      this.#wake();
    };
    input.on("data", (chunk: Buffer) => {
      if (this.#received.length > MOST_BYTES) return lose("it sends without end");
      this.#received = Buffer.concat([this.#received, chunk]);
      this.#wake();
    });
    for (const event of ["end", "close"]) input.on(event, () => lose("the connection was closed"));
    for (const stream of [input, output])
      stream.on("error", ({ message }) => lose(`the connection failed (${message})`));
  }

  /** A fault of this instrument. */
  fault(problem: string, remedy: string): InputError {
    return new InputError(problem, remedy, { place: this.#name });
  }

  write(text: string): void {
    if (!this.#lost) this.#output.write(text);
  }

  /** The next line that is not blank, if it has arrived. */
  waitingLine(): string | undefined {
    for (let end = this.#received.indexOf(LINE_FEED); end >= 0; end = this.#received.indexOf(LINE_FEED)) {
      const line = this.#take(end + 1)
        .toString()
        .trim();
      if (line) return line;
    }
    return undefined;
  }

  /** The next line that is not blank, or `undefined` if the deadline passes first. */
  lineBy(deadline: number, signal?: AbortSignal): Promise<string | undefined> {
    return this.#until(() => this.waitingLine(), deadline, signal);
  }

  /** As `lineBy`, but silence is a fault. `asked` is what the line answers. */
  async line(asked: string, deadline: number, signal?: AbortSignal): Promise<string> {
    return (await this.lineBy(deadline, signal)) ?? this.timedOut(asked);
  }

  async bytes(count: number, asked: string, deadline: number, signal?: AbortSignal): Promise<Buffer> {
    const whole = (): Buffer | undefined => (this.#received.length >= count ? this.#take(count) : undefined);
    return (await this.#until(whole, deadline, signal)) ?? this.timedOut(asked);
  }

  timedOut(asked: string): never {
    const remedy = `Check the instrument, its cable and its baud rate, or raise ${option("timeoutSeconds")}.`;
    throw this.fault(`the answer to ${asked} timed out`, remedy);
  }

  #take(count: number): Buffer {
    const taken = this.#received.subarray(0, count);
    this.#received = this.#received.subarray(count);
    return taken;
  }

  async #until<T>(take: () => T | undefined, deadline: number, signal?: AbortSignal): Promise<T | undefined> {
    const wake = (): void => this.#wake();
    signal?.addEventListener("abort", wake);
    try {
      for (;;) {
        signal?.throwIfAborted();
        const taken = take();
        if (taken !== undefined) return taken;
        if (this.#lost) throw this.fault(this.#lost, "Check the instrument and its cable.");
        if (performance.now() >= deadline) return undefined;
        // Timers hold 32 bits of milliseconds.
        const timer = setTimeout(wake, Math.min(2 ** 30, deadline - performance.now()));
        await new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
        clearTimeout(timer);
      }
    } finally {
      signal?.removeEventListener("abort", wake);
    }
  }
}
