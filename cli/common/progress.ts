const BAR_WIDTH = 24;
const REDRAW_MS = 100;
const PLAIN_LINE_MS = 5000;

type Screen = Pick<NodeJS.WriteStream, "write"> & Partial<Pick<NodeJS.WriteStream, "isTTY" | "columns">>;

function duration(ms: number): string {
  const seconds = Math.ceil(ms / 1000);
  if (seconds < 60) return `${seconds} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** A bar with the time left on a terminal, and an occasional plain line anywhere else. */
export class Progress {
  readonly #noun: string;
  readonly #screen: Screen;
  /** The first item also pays for set-up, so the pace is timed from its end. */
  #firstDoneAt = 0;
  #shownAt = Number.NEGATIVE_INFINITY;

  constructor(noun: string, screen: Screen = process.stderr) {
    this.#noun = noun;
    this.#screen = screen;
  }

  update(done: number, total: number, now: number = performance.now()): void {
    const { isTTY, columns } = this.#screen;
    if (done === 1) this.#firstDoneAt = now;
    if (done > 0 && done < total && now - this.#shownAt < (isTTY ? REDRAW_MS : PLAIN_LINE_MS)) return;
    this.#shownAt = now;
    const left = ((now - this.#firstDoneAt) / (done - 1)) * (total - done);
    const text = `${done}/${total} ${this.#noun}${done > 1 && done < total ? `, ${duration(left)} left` : ""}`;
    if (!isTTY) {
      this.#screen.write(`${text}\n`);
      return;
    }
    this.clear();
    const bar = "█".repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, "░");
    // A line that wrapped could not be redrawn in place.
    if (done < total) this.#screen.write(`${bar} ${text}`.slice(1 - (columns || 80)));
  }

  /** Makes way for a message. The next update draws the bar again. */
  clear(): void {
    if (this.#screen.isTTY) this.#screen.write("\r\x1b[K");
  }
}
