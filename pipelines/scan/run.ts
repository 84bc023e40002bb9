import { extent, greatest, maxIndex, sum } from "d3-array";
import type { ComplexVector } from "../../src/numerics/linalg/matrix.js";
import { bestGain, magnitudes, norm } from "../../src/numerics/linalg/vector.js";
import { DEGREE, rounded, toPlaces } from "../../src/numerics/units.js";
import type { Vector3 } from "../../src/numerics/vector3.js";
import { InputError } from "../../src/runtime/errors.js";
import { option } from "../../src/runtime/option-names.js";
import { describePosition } from "../../src/sampling/axes.js";
import { AXES_OF } from "../../src/scan/axes.js";
import type { Component } from "../../src/scan/scan.js";
import { isSimulated, type Job } from "./job.js";
import { type Journal, otherName } from "./journal.js";
import type { Question, Reading, ScanHooks } from "./options.js";
import { type Instruments, Probe } from "./probe.js";

/** One visit to the reference point, against its first reading, at its strongest frequency. */
export interface Drift {
  readonly component: Component;
  readonly gainDb: number;
  readonly phaseDeg: number;
}

/** The reference stays where it is until a reading is so many times as strong, since noise hides drift in a weak one. */
const MUCH_STRONGER = 3;

/** Drift beyond the first is worth a warning. Beyond the second, it is no longer the same set-up. */
const NOTABLE = { gainDb: 0.5, phaseDeg: 5 } as const;
const ANOTHER_SETUP = { gainDb: 3, phaseDeg: 30 } as const;

/** An early reading of a component that is within 10 dB of its strongest. */
function referenceAmong(readings: readonly Reading[], component: Component): Reading | undefined {
  const own = readings.filter((reading) => reading.component === component);
  return own.reduce((kept, next) => (norm(next.values) > MUCH_STRONGER * norm(kept.values) ? next : kept), own[0]);
}

function driftFrom({ component, values }: Reading, now: ComplexVector): Drift {
  const f = maxIndex(magnitudes(values));
  const [re, im] = bestGain(values.subarray(2 * f, 2 * f + 2), now.subarray(2 * f, 2 * f + 2));
  return { component, gainDb: 20 * Math.log10(Math.hypot(re, im)), phaseDeg: Math.atan2(im, re) / DEGREE };
}

/** The drift as a share of a limit, in gain or in phase, whichever is the greater. */
function shareOfLimit(limit: Omit<Drift, "component">, { gainDb, phaseDeg }: Drift): number {
  return Math.max(Math.abs(gainDb) / limit.gainDb, Math.abs(phaseDeg) / limit.phaseDeg);
}

function describeDrift({ component, gainDb, phaseDeg }: Drift): string {
  return `${component} at the reference point changed by ${toPlaces(gainDb, 2)} dB and ${toPlaces(phaseDeg, 1)}°`;
}

const HOME: Question = {
  kind: "move",
  text: "The machine will seek its home switches. Is its whole travel clear?",
};

/** The sense matters: a probe that is turned the wrong way round negates the component. */
function orientation({ settings }: Job, component: Component): string {
  const axis = component.slice(1);
  const reversed = settings.flipped && (axis === "x" || axis === "z");
  return `${component}, with its marked side towards the machine's ${reversed ? "−" : "+"}${axis}`;
}

function turnQuestion(job: Job, component: Component): Question {
  return { kind: "turn", text: `Turn the probe to read ${orientation(job, component)}.` };
}

/** All that the operator needs to judge the first move, in the machine's coordinates. */
function startQuestion(job: Job, start: Vector3, component: Component | undefined): Question {
  const { coordinates, points, onMachine, travel, settings } = job;
  const onTable = points.map(onMachine);
  const ranges = AXES_OF[coordinates].map((axis, i) => {
    const [low = 0, high = 0] = extent(onTable, (point) => rounded(point[i]));
    return `${axis} ${low === high ? low : `${low} to ${high}`}`;
  });
  const fromBelow = travel.face !== undefined && (travel.face === "bottom") !== settings.flipped;
  const sentences = [
    `The probe stands at ${describePosition(coordinates, start)}.`,
    `It will measure within ${ranges.join(", ")}.`,
    travel.safeZ !== undefined && `It will travel at z ${rounded(onMachine([0, 0, travel.safeZ])[2])}.`,
    fromBelow &&
      `It must be UNDER the device: if it is over a board that lies upside down, say no and give ${option("flipped")}.`,
    component && `It must read ${orientation(job, component)}.`,
    "Move it?",
  ];
  return { kind: "move", text: sentences.filter(Boolean).join(" ") };
}

/** So many equal readings in a row are no measurement. Magnitudes come with few digits, and so may agree by chance. */
const FROZEN_AFTER = { withPhase: 3, withoutPhase: 5 } as const;

/** One run of a scan. It takes the readings that the journal lacks, and moves nothing until one is lacking. */
export class Run {
  readonly drift: Drift[] = [];
  /** Readings taken so far. */
  taken = 0;
  readonly #job: Job;
  readonly #instruments: Instruments;
  readonly #journal: Journal;
  readonly #hooks: ScanHooks;
  readonly #probe: Probe;
  /** What the probe is turned to read. Undefined before the first move. */
  #component: Component | undefined;
  #checkedAt = 0;
  /** The latest reading, and those just before it that equal it. */
  #alike: Reading[] = [];

  constructor(job: Job, instruments: Instruments, journal: Journal, hooks: ScanHooks) {
    this.#job = job;
    this.#instruments = instruments;
    this.#journal = journal;
    this.#hooks = hooks;
    this.#probe = new Probe(job, instruments, hooks.signal);
  }

  /** Reads every component at the points, with as few turns of the probe as can be. */
  async measure(points: readonly Vector3[]): Promise<void> {
    const passes = this.#job.components
      .toSorted((a, b) => Number(b === this.#component) - Number(a === this.#component))
      .map((component) => ({ component, missing: points.filter((point) => !this.#journal.has(component, point)) }));
    let left = sum(passes, ({ missing }) => missing.length);
    for (const { component, missing } of passes) {
      if (missing.length > 0) await this.#turnTo(component);
      for (const position of missing) {
        if (performance.now() - this.#checkedAt > 1000 * this.#job.settings.referenceSeconds)
          await this.#revisit(component);
        const reading = { component, position, values: await this.#probe.read(component, position) };
        this.#refuseFrozen(reading);
        this.#journal.append(reading);
        this.taken++;
        left--;
        this.#hooks.onProgress?.({ taken: this.taken, left, reading });
      }
    }
  }

  /** Visits the reference point a last time, draws the probe back, and warns of drift. */
  async finish(): Promise<void> {
    await this.#leave();
    const worst = greatest(this.drift, (drift) => shareOfLimit(NOTABLE, drift));
    if (!worst || shareOfLimit(NOTABLE, worst) <= 1) return;
    this.#hooks.onWarning?.(
      `The scan drifted: ${describeDrift(worst)}. Let the analyser warm up, and keep the cables from flexing.`,
    );
  }

  /** Noise changes the last digits of any real reading. A simulation or a caller's own object may well be constant. */
  #refuseFrozen(reading: Reading): void {
    const { analyser } = this.#job.settings;
    if (typeof analyser !== "string" || isSimulated(analyser)) return;
    const isSame = ({ component, values }: Reading): boolean =>
      component === reading.component && values.every((value, i) => value === reading.values[i]);
    this.#alike = [...this.#alike.filter(isSame), reading];
    if (this.#alike.length < FROZEN_AFTER[this.#instruments.tuning.hasPhase ? "withPhase" : "withoutPhase"]) return;
    this.#journal.discard(this.#alike);
    throw new InputError(
      `it gave the very same values at ${this.#alike.length} positions in a row, which were not kept`,
      "See that it sweeps when triggered, and that its trace is not held, paused or clipped.",
      { place: analyser },
    );
  }

  async #leave(): Promise<void> {
    if (!this.#component) return;
    await this.#revisit(this.#component);
    await this.#probe.withdraw();
  }

  async #turnTo(component: Component): Promise<void> {
    if (component === this.#component) return;
    const { components, settings } = this.#job;
    const byHand = !this.#instruments.tuning.switchesComponents;
    const first = !this.#component;
    await this.#leave();
    if (first && settings.home) await this.#home();
    if (first) await this.#ask(startQuestion(this.#job, await this.#probe.locate(), byHand ? component : undefined));
    // An interrupted run may have left the probe turned either way.
    if (byHand && components.length > 1 && this.#journal.readings.length > 0) {
      await this.#ask(turnQuestion(this.#job, component));
    }
    // The operator has had hands on the machine.
    await this.#probe.locate();
    this.#component = component;
    const drift = await this.#revisit(component);
    if (!drift || !(shareOfLimit(ANOTHER_SETUP, drift) > 1)) return;
    throw new InputError(
      `${describeDrift(drift)}, so new readings would not match the earlier ones`,
      `Restore the device, the machine's zero and the probe's turn, and run again. Or start afresh: ${otherName()}`,
    );
  }

  async #home(): Promise<void> {
    const { positioner } = this.#instruments;
    if (!positioner.home) throw new InputError("this positioner cannot home", "Leave out the option.");
    await this.#ask(HOME);
    await positioner.home(this.#hooks.signal);
  }

  async #ask(question: Question): Promise<void> {
    const { ask, signal } = this.#hooks;
    const { yes, motion } = this.#job.settings;
    if (question.kind === "move" && (yes || motion === "simulated")) return;
    const agreed = await ask?.(question);
    signal?.throwIfAborted();
    if (agreed) return;
    throw question.kind === "move"
      ? new InputError("the first move was not confirmed", `Answer yes, or give ${option("yes")}.`)
      : new InputError("the turn of the probe was not confirmed", "Run the scan again, and answer when it asks.");
  }

  async #revisit(component: Component): Promise<Drift | undefined> {
    const reference = this.#job.settings.referenceSeconds > 0 && referenceAmong(this.#journal.readings, component);
    const drift = reference ? driftFrom(reference, await this.#probe.read(component, reference.position)) : undefined;
    if (drift) this.drift.push(drift);
    this.#checkedAt = performance.now();
    return drift;
  }
}
