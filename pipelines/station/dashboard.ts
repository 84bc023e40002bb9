import { randomUUID } from "node:crypto";
import type { Lot } from "../batch/lot.js";
import type { PassingFaults } from "../batch/passing-faults.js";
import type { Activity, LivePoint, StationState } from "../reports/station/state.js";
import type { Ledger } from "./ledger.js";

/** Where a station's scans come from: a scanner that it drives, or a folder that it watches. */
export interface Intake {
  /** Runs until the station closes. */
  run(): Promise<void>;
  /** These three are the operator's. Each throws an `InputError` if it does not fit the moment. */
  start(serial: string): void | Promise<void>;
  stop(): void;
  answer(id: number): void;
}

/** What the operator sees, and the lot behind it. An intake changes it, and the server reads it. */
export class Dashboard {
  readonly lot: Lot;
  readonly ledger: Ledger;
  readonly faults: PassingFaults;
  /** Of the intake's own. */
  notices: readonly string[] = [];
  /** A unit's name stands for its verdict, which a review may yet change. */
  showing: Activity | string = { phase: "ready" };
  #live = { id: "", points: [] as LivePoint[] };

  constructor(lot: Lot, ledger: Ledger, faults: PassingFaults) {
    this.lot = lot;
    this.ledger = ledger;
    this.faults = faults;
  }

  /** Starts the picture of the scan afresh. The caller may add to `points`. */
  showLive(points: LivePoint[]): void {
    this.#live = { id: randomUUID(), points };
  }

  /** For a page that has the first `known` points of the picture `liveId`. */
  state(liveId: string, known: number): StationState {
    const { showing, ledger } = this;
    const { id, points } = this.#live;
    const from = id === liveId && Number.isInteger(known) && known > 0 && known <= points.length ? known : 0;
    return {
      activity: typeof showing === "string" ? { phase: "ready", last: ledger.call(showing) } : showing,
      notices: [...this.faults.lasting, ...this.notices],
      revision: ledger.revision,
      live: { id, from, points: points.slice(from) },
    };
  }
}
