import type { EventEmitter } from "node:events";
import { createRequire } from "node:module";

const FATAL_EVENTS = ["unhandledRejection", "uncaughtException"];

/**
 * Loads a package built by Emscripten, whose start-up code adds process-wide handlers that hide the host's errors.
 * Removes the handlers that `load` adds.
 */
export async function withoutNewHandlers<T>(load: () => Promise<T>): Promise<T> {
  const emitter: EventEmitter = process;
  const before = FATAL_EVENTS.map((event) => emitter.listeners(event));
  try {
    return await load();
  } finally {
    for (const [i, event] of FATAL_EVENTS.entries()) {
      const added = emitter.listeners(event).filter((listener) => !before[i].includes(listener));
      for (const listener of added) emitter.removeListener(event, listener as () => void);
    }
  }
}

/** Requires a package with the console muted. Emscripten binds the console as it loads, and so stays mute. */
export function requireQuietly<T>(name: string): T {
  const { log, warn } = console;
  console.log = console.warn = (): void => {};
  try {
    return createRequire(import.meta.url)(name);
  } finally {
    Object.assign(console, { log, warn });
  }
}
