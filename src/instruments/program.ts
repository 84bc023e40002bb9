import * as z from "zod";
import type { Vector3 } from "../numerics/vector3.js";
import { quoted } from "../runtime/words.js";
import type { DriverSettings, Positioner, Receiver } from "./common/instrument.js";
import { deadlineIn, type Link } from "./link/link.js";
import { HOMING_SECONDS, secondsToMove } from "./motion/controller.js";

// Instruments behind a program of the user's own. Each request is a line of JSON, and so is its reply.

const PROTOCOL_VERSION = 1;

const done = z.object({});
const refusal = z.object({ error: z.string() });
const place = z.object({ position: z.tuple([z.number(), z.number(), z.number()]) });
const tuning = z.object({
  frequencies_hz: z.array(z.number().positive()).optional(),
  has_phase: z.boolean().default(true),
  switches_components: z.boolean().default(false),
});
const reading = z.object({
  values: z.array(z.union([z.tuple([z.number(), z.number()]), z.number().transform((magnitude) => [magnitude, 0])])),
});

function parsed(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

async function ask<T>(
  link: Link,
  request: { readonly request: string; readonly [key: string]: unknown },
  schema: z.ZodType<T>,
  seconds: number,
  signal?: AbortSignal,
): Promise<T> {
  const stray = link.waitingLine();
  const remedy = "Print one line of JSON for each request, as docs/scanning.md says, and all else on standard error.";
  if (stray) throw link.fault(`the program printed ${quoted(stray)} unasked`, remedy);
  signal?.throwIfAborted();
  link.write(`${JSON.stringify(request)}\n`);
  const line = await link.line(`"${request.request}"`, deadlineIn(seconds), signal);
  const refused = refusal.safeParse(parsed(line));
  if (refused.success) throw link.fault(`the program said ${JSON.stringify(refused.data.error)}`, "Clear the cause.");
  const reply = schema.safeParse(parsed(line));
  if (reply.success) return reply.data;
  throw link.fault(`the program answered "${request.request}" with ${quoted(line)}`, remedy);
}

export function programReceiver(link: Link, { timeoutSeconds }: DriverSettings): Receiver {
  return {
    async tune(frequencies, signal) {
      const request = { request: "tune", version: PROTOCOL_VERSION, frequencies_hz: frequencies };
      const reply = await ask(link, request, tuning, timeoutSeconds, signal);
      const { frequencies_hz = frequencies, has_phase, switches_components } = reply;
      return { frequencies: frequencies_hz, hasPhase: has_phase, switchesComponents: switches_components };
    },
    async read(component, position, signal) {
      const { values } = await ask(link, { request: "read", component, position }, reading, timeoutSeconds, signal);
      return Float64Array.from(values.flat());
    },
    close: link.close,
  };
}

export function programPositioner(link: Link, { timeoutSeconds }: DriverSettings): Positioner {
  let here: Vector3 = [0, 0, 0];
  const move = async (request: Parameters<typeof ask>[1], seconds: number, signal?: AbortSignal): Promise<void> => {
    await ask(link, request, done, seconds + timeoutSeconds, signal).catch((error) => {
      link.write(`${JSON.stringify({ request: "stop" })}\n`);
      throw error;
    });
  };
  return {
    async position(signal) {
      here = (await ask(link, { request: "position" }, place, timeoutSeconds, signal)).position;
      return here;
    },
    moveTo: (position, feed, signal) =>
      move({ request: "move", position, feed }, secondsToMove(here, position, feed), signal),
    home: (signal) => move({ request: "home" }, HOMING_SECONDS, signal),
    close: link.close,
  };
}
