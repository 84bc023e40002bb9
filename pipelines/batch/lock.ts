import { randomUUID } from "node:crypto";
import { closeSync, openSync, readFileSync, rmSync, statSync, utimesSync, writeSync } from "node:fs";
import { hostname } from "node:os";
import { dirname } from "node:path";
import { withFile } from "../../src/formats/files.js";
import { InputError } from "../../src/runtime/errors.js";
import { makeFolder } from "../../src/runtime/make-folder.js";

const HEARTBEAT_MS = 10_000;
/** A holder that has not touched its lock for so long is dead, wherever it ran. No single diagnosis takes as long. */
const SILENCE_MS = 300_000;
/** A lock is empty only between two calls of its maker. */
const UNWRITTEN_MS = 2000;

/** The locks of this process, by their content. */
const held = new Set<string>();

function unlessMissing<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw error;
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Who holds a lock, in words. Undefined if nobody does who is alive. */
function livingHolder(path: string): string | undefined {
  const found = unlessMissing(() => ({ text: readFileSync(path, "utf8"), age: Date.now() - statSync(path).mtimeMs }));
  if (!found) return undefined;
  const [, pid, host] = /^(\d+) (\S+) \S+\n$/.exec(found.text) ?? [];
  if (!pid) return found.age < UNWRITTEN_MS ? "just starting" : undefined;
  const ended = host === hostname() && (Number(pid) === process.pid || !isRunning(Number(pid)));
  return held.has(found.text) || (!ended && found.age < SILENCE_MS) ? `process ${pid} on ${host}` : undefined;
}

/** Keeps other runs from writing to a folder or a file. That of a run which died is taken over. */
export class Lock {
  readonly #path: string;
  readonly #subject: string;
  readonly #text = `${process.pid} ${hostname()} ${randomUUID()}\n`;
  readonly #heartbeat: NodeJS.Timeout;

  /** Makes the lock file `path` for `subject`, or throws an `InputError`. */
  constructor(path: string, subject: string) {
    this.#path = path;
    this.#subject = subject;
    this.renew();
    held.add(this.#text);
    this.#heartbeat = setInterval(() => this.#ifOwn(() => this.#touch()), HEARTBEAT_MS).unref();
  }

  /** Call it before writing. Two runs may take over a dead lock at once, and this stops the one that lost. */
  renew(): void {
    withFile(this.#subject, () => {
      if (this.#isOwn()) return this.#touch();
      const holder = livingHolder(this.#path);
      if (holder) throw this.#inUse(holder);
      makeFolder(dirname(this.#path));
      if (statSync(this.#path, { throwIfNoEntry: false }) && !livingHolder(this.#path))
        rmSync(this.#path, { force: true });
      this.#create();
    });
  }

  release(): void {
    clearInterval(this.#heartbeat);
    held.delete(this.#text);
    this.#ifOwn(() => rmSync(this.#path));
  }

  #create(): void {
    let descriptor: number | undefined;
    try {
      descriptor = openSync(this.#path, "wx");
      writeSync(descriptor, this.#text);
    } catch (error) {
      throw (error as NodeJS.ErrnoException).code === "EEXIST" ? this.#inUse("just starting") : error;
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }

  #inUse(holder: string): InputError {
    const remedy = `Wait for it to end, or write somewhere else. If it no longer runs, delete ${this.#path}.`;
    return new InputError(`another run is writing here (${holder})`, remedy, { file: this.#subject });
  }

  #isOwn(): boolean {
    return unlessMissing(() => readFileSync(this.#path, "utf8")) === this.#text;
  }

  #touch(): void {
    utimesSync(this.#path, new Date(), new Date());
  }

  #ifOwn(action: () => void): void {
    try {
      if (this.#isOwn()) action();
    } catch {
      // The disk is away. If it stays away, the next write says so, and the lock expires.
    }
  }
}
