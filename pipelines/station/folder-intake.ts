import { basename, join } from "node:path";
import { sum } from "d3-array";
import { toMillimetres } from "../../src/numerics/units.js";
import { InputError } from "../../src/runtime/errors.js";
import { quoted } from "../../src/runtime/words.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { componentsOf, type FieldMap } from "../../src/scan/scan.js";
import { stampOf } from "../batch/drop-folder.js";
import { paceOf, scansIn, type WatchOptions } from "../batch/watch.js";
import type { LivePoint, Work } from "../reports/station/state.js";
import { type Attempt, judgementOf } from "./attempts.js";
import type { Dashboard, Intake } from "./dashboard.js";
import type { Ledger } from "./ledger.js";
import { continues, countReadings, keepSnapshot, readSnapshot, type Snapshot, takeSnapshot } from "./snapshot.js";

/** A scan that may be unfinished is taken as it is after this many settling times, enough to turn a probe by hand. */
const PATIENCE = 15;
/** A scan with less than this share of the readings of the last whole one is unfinished, however long it rests. */
const SHORT = 0.9;

/** A scan that has arrived, and has no verdict yet. */
interface Pending {
  readonly id: number;
  snapshot: Snapshot;
  /** When it last changed, in ms. */
  changedAt: number;
  /** Whether it was seen to grow. */
  grew: boolean;
  /** Whether it was there before the station started. */
  readonly old: boolean;
  /** A barcode that was read after its last change. It is this scan's only if the scan goes on. */
  claim?: string;
  /** Whether the operator has called it complete. */
  approved?: boolean;
}

function livePoints(map: FieldMap): LivePoint[] {
  const points = cartesianPoints(map);
  return Array.from({ length: points.length / 3 }, (_, i) => [
    toMillimetres(points[3 * i]),
    toMillimetres(points[3 * i + 1]),
    sum(componentsOf(map), ([, values]) => values[2 * i] ** 2 + values[2 * i + 1] ** 2),
  ]);
}

/**
 * Scans that another program writes. A serial number goes to the one scan that is written after it was read. Wherever
 * two boards could be meant, neither is.
 */
export class FolderIntake implements Intake {
  readonly resumes = false;
  readonly #dashboard: Dashboard;
  readonly #ledger: Ledger;
  readonly #folder: string;
  readonly #options: WatchOptions;
  readonly #now: () => number;
  /** By attempt. */
  readonly #pending = new Map<number, Pending>();
  /** By watched path, the state in which it was last taken in. Undefined before the first look. */
  #stamps: Map<string, string> | undefined;
  /** By watched path, a state that could not be read, and since when it has lasted. */
  readonly #unreadable = new Map<string, { readonly stamp: string; readonly since: number }>();
  /** Looks at the folder and the operator's actions take turns, so that their order is known. */
  #turn: Promise<unknown> = Promise.resolve();

  /** `now` is a clock in ms. */
  constructor(dashboard: Dashboard, folder: string, options: WatchOptions, now = () => performance.now()) {
    this.#dashboard = dashboard;
    this.#ledger = dashboard.ledger;
    this.#folder = folder;
    this.#options = options;
    this.#now = now;
  }

  get work(): Work | undefined {
    const awaited = this.#awaited;
    if (awaited) return { phase: "waiting", serial: awaited.serial, stoppable: true };
    const pending = this.#latest;
    if (!pending) return this.#pending.size > 0 ? { phase: "diagnosing" } : undefined;
    const { serial } = this.#ledger.attempts.get(pending.id);
    if (this.#rest(pending) < 1) return { phase: pending.grew ? "scanning" : "diagnosing", serial };
    const doubt = this.#doubt(pending);
    if (!doubt) return { phase: "diagnosing", serial };
    const question = `${doubt.text} Let the scanner finish. Press the button only if the scan is complete.`;
    return { phase: "asking", serial, question, id: pending.id };
  }

  step(): Promise<void> {
    return this.#inTurn(async () => {
      const { faults, ledger } = this.#dashboard;
      await faults.attempt("look", this.#folder, () => this.#look(false));
      // One at a time, so that no barcode waits for a backlog. One that fails goes last, and holds up no other.
      const due = [...this.#pending.values()].find((pending) => this.#isDue(pending));
      if (!due || (await faults.attempt("judge", ledger.folder, () => this.#conclude(due)))) return;
      this.#pending.delete(due.id);
      this.#pending.set(due.id, due);
    });
  }

  start(serial: string): Promise<void> {
    return this.#inTurn(async () => {
      await this.#look(true);
      const claim = this.#latest?.claim;
      // That barcode was late for the last scan or in time for the next, so it stands against this one.
      if (claim !== undefined && claim !== serial) this.#ledger.open(claim);
      const awaited = this.#awaited;
      const latest = this.#latest;
      const owner = latest && this.#ledger.attempts.get(latest.id).serial;
      const isReadTwice = latest && (owner ?? latest.claim) === serial && this.#rest(latest) < 1;
      if (awaited?.serial === serial || isReadTwice) return;
      if (awaited) {
        const problem = `${quoted(serial)} was read before any scan of ${quoted(awaited.serial ?? "")} came`;
        const slip = new InputError(problem, "Neither is kept. Read the barcode of the board that is on the scanner.");
        this.#ledger.stopOpen(slip.message);
        throw slip;
      }
      const isUnclaimed = latest && !latest.old && (owner ?? latest.claim) === undefined;
      if (isUnclaimed && this.work?.phase !== "asking") {
        latest.claim = serial;
      } else {
        this.#ledger.open(serial);
        this.#dashboard.showLive([]);
      }
    });
  }

  stop(): Promise<void> {
    return this.#inTurn(async () => this.#ledger.stopOpen("The wait for its scan was stopped."));
  }

  answer(id: number): void {
    const pending = this.#pending.get(id);
    if (!pending) throw new InputError("this question has passed", "Read the page again.");
    pending.approved = true;
  }

  async close(): Promise<void> {
    await this.#turn;
  }

  #inTurn(action: () => Promise<void>): Promise<void> {
    const done = this.#turn.then(action);
    this.#turn = done.catch(() => undefined);
    return done;
  }

  /** The attempt whose barcode has been read, and whose scan has not begun. */
  get #awaited(): Attempt | undefined {
    const last = this.#ledger.attempts.all.at(-1);
    return last?.phase === "open" ? last : undefined;
  }

  /** The scan of the last attempt, if that has no verdict yet. */
  get #latest(): Pending | undefined {
    return this.#pending.get(this.#ledger.attempts.all.length);
  }

  /** For how many settling times a scan has not changed. */
  #rest({ changedAt }: Pick<Pending, "changedAt">): number {
    return (this.#now() - changedAt) / paceOf(this.#options).settleMs;
  }

  /** Takes in each file that has changed. With `now`, none is left for later. One that fails holds up no other. */
  async #look(now: boolean): Promise<void> {
    const paths = await scansIn(this.#dashboard.lot, this.#folder);
    const old = !this.#stamps;
    if (old) await this.#resume();
    this.#stamps ??= new Map();
    const fresh: { path: string; stamp: string; snapshot: Snapshot }[] = [];
    const faults: unknown[] = [];
    for (const path of paths) {
      const stamp = stampOf(path);
      if (this.#stamps.get(path) === stamp) continue;
      try {
        const staging = join(this.#ledger.folder, "incoming", String(fresh.length));
        const snapshot = await takeSnapshot(path, staging, this.#options.scanOptions);
        const earlier = this.#ledger.attempts.all.findLast(({ arrival }) => arrival?.source === basename(path));
        if (earlier && (await this.#goesOn(earlier, snapshot))) this.#stamps.set(path, stamp);
        else if (!earlier || now || !this.#mayBeRewriting(path, stamp, snapshot)) fresh.push({ path, stamp, snapshot });
      } catch (error) {
        faults.push(error);
      }
    }
    if (fresh.length > 1) this.#ledger.stopOpen("Several scans arrived at once, so none was given this serial number.");
    for (const { path, stamp, snapshot } of fresh) {
      this.#arrive(this.#awaited?.id ?? this.#ledger.open(), snapshot, { old, grew: false });
      this.#stamps.set(path, stamp);
    }
    if (faults.length > 0) throw faults[0];
  }

  /** Takes up the scans that the last run left without a verdict. */
  async #resume(): Promise<void> {
    for (const attempt of this.#ledger.attempts.all.filter(({ phase }) => phase === "scanned")) {
      const snapshot = await this.#snapshotOf(attempt);
      this.#pending.set(attempt.id, { id: attempt.id, snapshot, changedAt: this.#now(), grew: false, old: false });
    }
  }

  async #snapshotOf(attempt: Attempt): Promise<Snapshot> {
    return (
      this.#pending.get(attempt.id)?.snapshot ?? readSnapshot(this.#ledger.scanOf(attempt), this.#options.scanOptions)
    );
  }

  /** A file that is written again from its start shows whose it is only once it can be read, or has come to rest. */
  #mayBeRewriting(path: string, stamp: string, { scan }: Snapshot): boolean {
    const seen = this.#unreadable.get(path);
    const since = seen?.stamp === stamp ? seen.since : this.#now();
    this.#unreadable.set(path, { stamp, since });
    return !scan && this.#rest({ changedAt: since }) < 1;
  }

  /** Takes in a changed file if it is still the scan of the attempt that had its name. */
  async #goesOn(attempt: Attempt, snapshot: Snapshot): Promise<boolean> {
    const { id } = attempt;
    const pending = this.#pending.get(id);
    const sha256 = pending?.snapshot.sha256 ?? judgementOf(attempt)?.sha256;
    // The same bytes after a new barcode are the scanner's last buffer, which that board must not pass on.
    if (snapshot.sha256 === sha256) return !this.#awaited;
    const before = await this.#snapshotOf(attempt);
    const isLatest = id === this.#ledger.attempts.all.length;
    // Some formats cannot be read until they are complete, and are not written from front to back.
    const isBeingWritten = pending && isLatest && !before.scan && this.#rest(pending) < 1;
    if (!isBeingWritten && !continues(before, snapshot)) return false;
    if (before.scan && snapshot.scan && countReadings(snapshot.scan) === countReadings(before.scan)) {
      if (this.#awaited) return false;
      if (!pending) return true;
    }
    if (!before.scan && !isLatest) {
      // Another board's file may begin with the same bytes, if they are only a header.
      this.#ledger.stopOpen("The file of an earlier scan went on, so it was not given this serial number.");
      return false;
    }
    if (pending?.claim !== undefined && isLatest)
      this.#ledger.record({ event: "named", attempt: id, serial: pending.claim });
    this.#arrive(id, snapshot, { old: false, grew: true });
    return true;
  }

  #arrive(id: number, staged: Snapshot, how: Pick<Pending, "old" | "grew">): void {
    const attempt = this.#ledger.attempts.get(id);
    const withdrawn = judgementOf(attempt);
    if (withdrawn && withdrawn.verdict !== "error") this.#dashboard.lot.folder.discard(withdrawn.unit);
    const source = basename(staged.path);
    const snapshot = keepSnapshot(staged, join(this.#ledger.folder, "scans", String(id)));
    if (attempt.phase !== "scanned") {
      this.#ledger.record({ event: "arrived", attempt: id, scan: `scans/${id}/${source}`, source });
    }
    this.#pending.set(id, { id, snapshot, changedAt: this.#now(), ...how });
    // A file that ends in the middle of a row keeps the last picture.
    if (snapshot.scan) this.#dashboard.showLive(livePoints(snapshot.scan.maps[0]));
  }

  /** Why a scan may be unfinished. With `isShort`, no wait makes it whole. */
  #doubt({ snapshot: { scan }, grew, old, approved }: Pending): { text: string; isShort?: boolean } | undefined {
    if (approved) return undefined;
    if (!scan) return { text: "The scan's file cannot be read yet." };
    const judgements = old ? [] : this.#ledger.attempts.all.map(judgementOf);
    const whole = judgements.findLast((each) => each?.verdict === "pass" || each?.verdict === "fail")?.readings;
    if (whole === undefined) {
      const isEven = new Set(scan.maps.map(({ points }) => points.length)).size === 1;
      return grew || !isEven
        ? { text: "The scan has paused, and no earlier one shows how long it should be." }
        : undefined;
    }
    const share = countReadings(scan) / whole;
    const text = `The scan has only ${Math.floor(100 * share)} % of the readings of the one before.`;
    return share < 1 ? { text, isShort: share < SHORT } : undefined;
  }

  /** A scan ends when it has come to rest and looks whole, or when the next board has begun. */
  #isDue(pending: Pending): boolean {
    const rest = this.#rest(pending);
    const doubt = this.#doubt(pending);
    const isOvertaken = pending !== this.#latest;
    return rest >= 1 && (!doubt || isOvertaken || (!doubt.isShort && rest >= PATIENCE));
  }

  async #conclude(pending: Pending): Promise<void> {
    const { id, claim, snapshot } = pending;
    const doubt = this.#doubt(pending);
    const slip = "came after this scan had ended, so no scan was given it. Read each barcode before its scan.";
    const warnings = claim === undefined ? [] : [`The barcode ${quoted(claim)} ${slip}`];
    const { sha256, scan } = snapshot;
    if (doubt?.isShort) this.#ledger.reject(id, [...warnings, `${doubt.text} It is unfinished.`], sha256);
    else await this.#ledger.judge(this.#dashboard.lot, id, { sha256, warnings, readings: scan && countReadings(scan) });
    this.#pending.delete(id);
  }
}
