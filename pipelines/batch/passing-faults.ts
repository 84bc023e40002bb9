import { mendable } from "../results/outcome.js";

/** For work that runs for hours: a fault of the file system becomes a warning, once for as long as it lasts. */
export class PassingFaults {
  readonly #onWarning: ((warning: string) => void) | undefined;
  /** By task. */
  readonly #lasting = new Map<string, string>();

  constructor(onWarning: ((warning: string) => void) | undefined) {
    this.#onWarning = onWarning;
  }

  /** The faults that have not yet passed. */
  get lasting(): string[] {
    return [...new Set(this.#lasting.values())];
  }

  /** Whether a task on a path succeeded. A fault of the product still rejects. */
  async attempt(task: string, path: string, work: () => unknown): Promise<boolean> {
    try {
      await work();
      this.#lasting.delete(task);
      return true;
    } catch (error) {
      const message = mendable(error, path)?.message;
      if (message === undefined) throw error;
      if (!this.lasting.includes(message)) this.#onWarning?.(`${message} It will be tried again.`);
      this.#lasting.set(task, message);
      return false;
    }
  }
}
