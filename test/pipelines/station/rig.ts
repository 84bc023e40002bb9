import { request } from "node:http";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, vi } from "vitest";
import { Lot } from "../../../pipelines/batch/lot.js";
import { PassingFaults } from "../../../pipelines/batch/passing-faults.js";
import { loadSetup } from "../../../pipelines/batch/setup.js";
import type { StationState } from "../../../pipelines/reports/station/state.js";
import { FolderIntake } from "../../../pipelines/station/folder-intake.js";
import { saveReview } from "../../../pipelines/station/review.js";
import { openDashboard, runStation, type StationOptions } from "../../../pipelines/station/station.js";
import { InputError } from "../../../src/runtime/errors.js";
import { pointSetAt } from "../../../src/sampling/axes.js";
import { grbl, newTable, onSocket } from "../../instruments/mocks.js";
import type { benchTop } from "../batch/bench-top.js";

type Top = ReturnType<typeof benchTop>;

/** The calls that a page shows. */
export function callsOn({ activity, earlier }: StationState) {
  return [...(activity.phase === "ready" && activity.last ? [activity.last] : []), ...earlier];
}

/** A running station, and a client of its server. */
export async function station(top: Top, options: Partial<StationOptions>) {
  const stop = new AbortController();
  let running: ReturnType<typeof runStation>;
  const url = await new Promise<string>((onReady, reject) => {
    running = runStation({ ...top.options, settleSeconds: 0.02, ...options, signal: stop.signal, onReady });
    running.catch(reject);
  });
  const close = () => {
    stop.abort();
    return running;
  };
  onTestFinished(async () => void (await close()));
  const { origin, hash } = new URL(url);
  const send = (path: string, { body, headers = { Authorization: `Bearer ${hash.slice(1)}` } } = {}) =>
    new Promise((resolve, reject) => {
      request(origin + path, { method: body === undefined ? "GET" : "POST", headers, agent: false }, async (response) =>
        resolve({ status: response.statusCode, text: await text(response) }),
      )
        .on("error", reject)
        .end(typeof body === "object" ? JSON.stringify(body) : body);
    });
  const get = async (path: string) => JSON.parse((await send(path)).text);
  const post = (path: string, body = {}) => send(path, { body });
  const reaches = (activity: object) =>
    vi.waitFor(
      async () => {
        const state = await get("/state");
        expect(state.activity).toMatchObject(activity);
        return state;
      },
      { timeout: 120_000, interval: 10 },
    );
  const barcode = async (serial: string) =>
    post("/start", { serial, seen: callsOn(await get("/state")).map(({ attempt }) => attempt) });
  return { url, close, send, get, post, reaches, barcode };
}

/** A GRBL on loopback, and a receiver that reads the fake diagnoser's scores. */
export async function scanner(scores: () => number[], machine?: object) {
  const table = newTable([0, 0, -10]);
  let readings = 0;
  const analyser = {
    tune: async (frequencies: number[]) => ({ frequencies, hasPhase: true }),
    read: async (_: string, [x]: number[]) => Float64Array.of(scores()[x / 8 - 1], ++readings / 1e9),
  };
  const points = pointSetAt(
    "cartesian",
    [8, 16, 24, 32].map((x) => [x, 10, -3]),
  );
  const motion = `grbl:${await onSocket(grbl(table, machine))}`;
  return { table, options: { motion, analyser, points, frequencies: [3e9], components: ["hx"], dwell: 0 } };
}

/** A station over the folder scans/, with no server, and a clock that only `wait` moves. Files settle in 2 s. */
export async function folderStation(top: Top, given: Partial<StationOptions> = {}) {
  const options = { ...top.options, ...given };
  const setup = await loadSetup(options);
  const faults = new PassingFaults(undefined);
  const lot = new Lot(setup, { ...options, scansStay: true }, faults);
  onTestFinished(() => lot.close());
  const dashboard = await openDashboard(lot, faults, options);
  let now = 0;
  const intake = new FolderIntake(dashboard, top.path("scans"), options, () => now);
  await intake.step();
  const state = () => dashboard.state(intake);
  return {
    dashboard,
    intake,
    state,
    /** As a kill does, it tidies nothing. */
    kill: () => lot.close(),
    async wait(seconds: number) {
      const end = now + 1000 * seconds;
      do {
        await intake.step();
        now = Math.min(end, now + 1000);
      } while (now < end);
      await intake.step();
    },
    /** Gives the refusal, if there is one. */
    async barcode(serial: string, seen = callsOn(state())) {
      dashboard.acknowledge(seen.map(({ attempt }) => attempt));
      return intake
        .start(serial)
        .catch((error) => (error instanceof InputError ? error.message : Promise.reject(error)));
    },
    review(attempt: number, review: object) {
      const sha256 = dashboard.ledger.attempts.get(attempt).judgements.at(-1)?.sha256;
      const blank = { sha256, by: "QA", why: "", findings: [], others_sound: false };
      return saveReview(dashboard.ledger, setup, attempt, { ...blank, ...review });
    },
    /** Each attempt that has ended, as "SERIAL verdict". */
    verdicts: () => dashboard.ledger.calls.map(({ serial = "?", verdict }) => `${serial} ${verdict}`),
    lotText: () => dashboard.lotMarkup(setup.board),
  };
}
