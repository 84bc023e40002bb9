import { sum } from "d3-array";
import { readScan } from "../../src/formats/scan/read.js";
import { toMillimetres } from "../../src/numerics/units.js";
import { InputError } from "../../src/runtime/errors.js";
import { quoted } from "../../src/runtime/words.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { componentsOf, type FieldMap } from "../../src/scan/scan.js";
import { stampOf } from "../batch/drop-folder.js";
import { type Follower, follow, type WatchOptions } from "../batch/watch.js";
import type { LivePoint } from "../reports/station/state.js";
import type { Dashboard, Intake } from "./dashboard.js";

function livePoints(map: FieldMap): LivePoint[] {
  const points = cartesianPoints(map);
  return Array.from({ length: points.length / 3 }, (_, i) => [
    toMillimetres(points[3 * i]),
    toMillimetres(points[3 * i + 1]),
    sum(componentsOf(map), ([, values]) => values[2 * i] ** 2 + values[2 * i + 1] ** 2),
  ]);
}

/** Scans that another program writes. A serial number goes to the one scan that is finished after it was entered. */
export class FolderIntake implements Intake, Follower {
  readonly #dashboard: Dashboard;
  readonly #folder: string;
  readonly #options: WatchOptions;
  /** With the stamps of the scans that were there when it was entered. */
  #awaited: { readonly serial: string; readonly earlier: ReadonlyMap<string, string> } | undefined;

  constructor(dashboard: Dashboard, folder: string, options: WatchOptions) {
    this.#dashboard = dashboard;
    this.#folder = folder;
    this.#options = options;
  }

  run(): Promise<void> {
    return follow(this.#dashboard.lot, [this.#folder], this.#options, this.#dashboard.faults, this);
  }

  async start(serial: string): Promise<void> {
    const scans = await this.#dashboard.lot.list(this.#folder).catch(() => []);
    if (this.#awaited) {
      throw new InputError(
        `the scan of ${quoted(this.#awaited.serial)} is still awaited`,
        "Wait for it, or press Stop.",
      );
    }
    this.#awaited = { serial, earlier: new Map(scans.map((scan) => [scan, stampOf(scan)])) };
    this.#dashboard.notices = [];
    this.#dashboard.showLive([]);
    this.#dashboard.showing = { phase: "waiting", serial };
  }

  stop(): void {
    this.#awaited = undefined;
    this.#dashboard.showing = { phase: "ready" };
  }

  answer(): void {
    throw new InputError("nothing was asked", "Reload the page.");
  }

  async onGrowth(path: string): Promise<void> {
    this.#dashboard.showing = { phase: "scanning", serial: this.#awaited?.serial };
    // A file that ends in the middle of a row keeps the last picture.
    const scan = await readScan(path, this.#options.scanOptions).catch(() => undefined);
    if (scan) this.#dashboard.showLive(livePoints(scan.maps[0]));
  }

  async onArrival(): Promise<void> {
    const dashboard = this.#dashboard;
    const news = await dashboard.ledger.refresh();
    const awaited = this.#awaited;
    if (!awaited) {
      // The page must not show an old verdict as that of the board on the table.
      const [only, ...others] = news.filter((outcome) => outcome.verdict === "error" || !outcome.reused);
      const unsettled = typeof dashboard.showing !== "string" || only;
      if (unsettled) dashboard.showing = only && others.length === 0 ? only.unit : { phase: "ready" };
      return;
    }
    const { serial, earlier } = awaited;
    const fresh = news.filter(({ scan }) => earlier.get(scan) !== stampOf(scan));
    const [only, ...others] = fresh.filter(({ verdict }) => verdict !== "error");
    if (fresh.length > 0)
      dashboard.notices = fresh.flatMap((outcome) => (outcome.verdict === "error" ? [outcome.message] : []));
    if (!only) {
      dashboard.showing = { phase: "waiting", serial };
    } else if (others.length > 0) {
      this.stop();
      dashboard.notices = [`Several scans arrived at once, so none was given the serial number ${serial}.`];
    } else {
      this.#awaited = undefined;
      await dashboard.faults.attempt("log", this.#options.out, () => dashboard.ledger.annotate(only.unit, { serial }));
      dashboard.showing = only.unit;
    }
  }
}
