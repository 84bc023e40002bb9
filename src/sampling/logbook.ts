import type { Complex } from "../numerics/linalg/vector.js";
import { Neighbours } from "../numerics/neighbours.js";
import { type Vector3, vectorAt } from "../numerics/vector3.js";
import { InputError } from "../runtime/errors.js";
import { cartesianPoints } from "../scan/coordinates.js";
import { type Component, componentsOf, type FieldMap } from "../scan/scan.js";
import { findFrequency, formatFrequency } from "../scan/select.js";
import { describePoint } from "./axes.js";
import type { Candidates, Progress } from "./strategy.js";

/** A reply may lie this far from the position asked for, in metres, so that a scanner can report its encoders. */
const REPLY_TOLERANCE = 2 ** -12;

interface Entry {
  /** As the scanner reported it. */
  readonly point: Vector3;
  /** By frequency, then by component. */
  readonly values: Partial<Record<Component, Complex>>[];
}

/** Which candidates were asked for, and what was measured there. */
export class Logbook {
  readonly #candidates: Candidates;
  readonly #places: Neighbours;
  readonly #asked = new Set<number>();
  #entries = new Map<number, Entry>();
  #progress?: Progress;

  constructor(candidates: Candidates) {
    this.#candidates = candidates;
    this.#places = new Neighbours(cartesianPoints(candidates), REPLY_TOLERANCE);
  }

  /** In the order of asking. */
  get asked(): number[] {
    return [...this.#asked];
  }

  isMeasured(candidate: number): boolean {
    return this.#entries.has(candidate);
  }

  /** The candidate at x, y, z, if there is one. */
  candidateAt(position: Vector3): number | undefined {
    const nearest = this.#places.nearest(...position);
    return nearest < 0 ? undefined : nearest;
  }

  markAsked(candidates: readonly number[]): void {
    for (const candidate of candidates) this.#asked.add(candidate);
  }

  /** Takes all of a reply or none of it. A value that is told again replaces the earlier one. */
  record(maps: readonly FieldMap[]): void {
    const entries = new Map(this.#entries);
    for (const map of maps) {
      const slot = this.#slotOf(map);
      const positions = cartesianPoints(map);
      for (let row = 0; 3 * row < positions.length; row++) {
        const candidate = this.candidateAt(vectorAt(positions, row));
        if (candidate === undefined || !this.#asked.has(candidate)) {
          const problem = `the point at ${describePoint(map, row)} (mm, degrees) was never asked for`;
          throw new InputError(problem, "Take it out, or correct its position. The points so far are unchanged.");
        }
        const told = valuesAt(map, row);
        if (told.length === 0) continue;
        const { point = vectorAt(map.points, row), values = [] } = entries.get(candidate) ?? {};
        const merged = Object.assign([...values], { [slot]: { ...values[slot], ...Object.fromEntries(told) } });
        entries.set(candidate, { point, values: merged });
      }
    }
    this.#entries = entries;
    this.#progress = undefined;
  }

  /** Which of the pool's frequencies a reply is for. */
  #slotOf(map: FieldMap): number {
    const { coordinates, frequencies, components } = this.#candidates;
    if (map.coordinates !== coordinates) {
      throw new InputError(`the reply has ${map.coordinates} positions`, `Give ${coordinates} ones, as the pool has.`);
    }
    const foreign = componentsOf(map).find(([name, values]) => !components[name] && !values.every(Number.isNaN));
    if (foreign)
      throw new InputError(`${foreign[0]} was never asked for`, `Give ${Object.keys(components).join(", ")}.`);
    const slots = frequencies.map((frequency, slot) => ({ frequency, slot }));
    const found = findFrequency(slots, map.frequency);
    if (found) return found.slot;
    const remedy = `Give values at ${frequencies.map(formatFrequency).join(", ")}.`;
    throw new InputError(`${formatFrequency(map.frequency)} was never asked for`, remedy);
  }

  /** The measured points in the order of asking, so that the order of the replies changes nothing. */
  progress(): Progress {
    this.#progress ??= this.#gather();
    return this.#progress;
  }

  #gather(): Progress {
    const { coordinates, frequencies, components } = this.#candidates;
    const chosen = this.asked.filter((candidate) => this.isMeasured(candidate));
    const entries = chosen.map((candidate) => this.#entries.get(candidate) as Entry);
    const points = Float64Array.from(entries.flatMap(({ point }) => point));
    const maps = frequencies.flatMap((frequency, slot) => {
      if (!entries.some(({ values }) => values[slot])) return [];
      const fields = (Object.keys(components) as Component[]).map((name) => [
        name,
        Float64Array.from(entries.flatMap(({ values }) => values[slot]?.[name] ?? [Number.NaN, Number.NaN])),
      ]);
      return [{ frequency, coordinates, points, components: Object.fromEntries(fields) }];
    });
    return { chosen, maps };
  }
}

function valuesAt(map: FieldMap, row: number): [Component, Complex][] {
  return componentsOf(map).flatMap(([name, values]): [Component, Complex][] => {
    const value: Complex = [values[2 * row], values[2 * row + 1]];
    if (value.every(Number.isNaN)) return [];
    if (value.every(Number.isFinite)) return [[name, value]];
    const problem = `${name} at ${describePoint(map, row)} is not a finite complex number`;
    throw new InputError(problem, "Give a real and an imaginary part for each point, or NaN in both for a gap.");
  });
}
