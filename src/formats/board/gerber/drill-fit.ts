import { greatest, median, pairs, sort } from "d3-array";
import type { Point, Polygon } from "../../../board/board.js";
import { centreOf, nearbySearch } from "../../../board/nearby.js";
import { type Bounds, bounds, distance } from "../../../board/polygon.js";
import { capsule, placed } from "../../../board/shapes.js";
import { LENGTH_UNITS, toMillimetres, toPlaces } from "../../../numerics/units.js";
import { InputError } from "../../../runtime/errors.js";
import { option } from "../../../runtime/option-names.js";
import { type DrilledHole, sampleOf } from "../common/layout.js";
import type { DrillFormat, DrillProgram } from "./excellon.js";

/** A hole this close to a pad's centre, in metres, is on it. The coarsest files round each to a thousandth of an inch. */
const ON_PAD = 7.5e-5;
const MOST_SHIFTS = 200;

/** The centres of the pads that some layers flash. Plated holes lie on them, which shows how a drill file is to be read. */
export class Pads {
  readonly centres: readonly Point[];
  readonly #near: (point: Point) => number[];

  constructor(centres: readonly Point[]) {
    [this.centres, this.#near] = [centres, nearbySearch(centres, ON_PAD)];
  }

  has(point: Point): boolean {
    return this.#near(point).length > 0;
  }

  /** The share of some holes that lie on pads; 0 of none. */
  shareOf(holes: readonly Point[]): number {
    return holes.filter((hole) => this.has(hole)).length / (holes.length || 1);
  }

  /** The one shift that keeps some holes within `extent` and puts more of them on pads than any other does. */
  shiftFor(holes: readonly Point[], extent: Bounds): Point | undefined {
    const { min, max } = bounds(holes);
    const stays = (shift: Point): boolean =>
      [0, 1].every(
        (axis) => min[axis] + shift[axis] >= extent.min[axis] && max[axis] + shift[axis] <= extent.max[axis],
      );
    const probes = sampleOf(holes, 16);
    // Some of the first few holes has a pad, so each pad gives a shift to try.
    const shifts = sampleOf(holes, 3)
      .flatMap(([x, y]) => this.centres.map((pad): Point => [pad[0] - x, pad[1] - y]).filter(stays))
      .map((shift) => ({ shift, share: this.shareOf(placed(probes, shift)) }))
      .filter(({ share }) => share > 0.5);
    const scored = sort(shifts, ({ share }) => -share)
      .slice(0, MOST_SHIFTS)
      .map(({ shift }) => ({ shift, share: this.shareOf(placed(holes, shift)) }));
    const best = greatest(scored, ({ share }) => share);
    if (!best || scored.some(({ shift, share }) => share === best.share && distance(shift, best.shift) > 3 * ON_PAD)) {
      return undefined;
    }
    const offsets = placed(holes, best.shift).flatMap((hole, i): Point[] => {
      const pad = this.centres[this.#near(hole)[0]];
      return pad ? [[pad[0] - holes[i][0], pad[1] - holes[i][1]]] : [];
    });
    const [dx, dy] = [0, 1].map((axis) => toPlaces(median(offsets, (offset) => offset[axis]) ?? 0, 7));
    return [dx, dy];
  }
}

/** What one drill file makes, in metres. */
export interface Drilling {
  readonly holes: DrilledHole[];
  readonly slots: Polygon[];
}

/** Only the decimals matter when trailing zeros are kept, and only the integers when leading ones are. */
const DRILL_FORMATS: readonly DrillFormat[] = [LENGTH_UNITS.in, LENGTH_UNITS.mm].flatMap((unit) => [
  ...[4, 3, 5, 2, 6].map((decimals) => ({ unit, integers: 3, decimals, zeros: "TZ" as const })),
  ...[2, 3, 4, 1].map((integers) => ({ unit, integers, decimals: 4, zeros: "LZ" as const })),
]);

function lengthOf(text: string, { unit, integers, decimals, zeros }: DrillFormat): number {
  if (text.includes(".")) return Number(text) * unit;
  const digits = text.replace(/^[+-]/, "").length;
  return (Number(text) / 10 ** (zeros === "TZ" ? decimals : digits - integers)) * unit;
}

/** A routed arc counts as its chord. */
function runDrill({ moves }: DrillProgram, format: DrillFormat): Drilling {
  const drilling: Drilling = { holes: [], slots: [] };
  let position: Point = [0, 0];
  for (const { action, relative, tool, ...move } of moves) {
    const [x, y] = [move.x, move.y].map((text, axis) =>
      text === undefined ? position[axis] : lengthOf(text, format) + (relative ? position[axis] : 0),
    );
    const diameter = tool.diameter * (tool.unit ?? format.unit);
    if (action === "drill") drilling.holes.push({ x, y, diameter, ...tool.traits });
    else if (action === "cut" && diameter > 0) drilling.slots.push(capsule(position, [x, y], diameter));
    position = [x, y];
  }
  return drilling;
}

/** The digits and zeros of "2:4" or "3:3:LZ". */
export function parseDrillFormat(text: string): Partial<DrillFormat> {
  const [integers, decimals, zeros] = text.toUpperCase().split(":");
  const digits = { integers: Number(integers), decimals: Number(decimals) };
  return zeros ? { ...digits, zeros: zeros as DrillFormat["zeros"] } : digits;
}

function describeFormat({ unit, integers, decimals, zeros }: DrillFormat): string {
  const digits =
    zeros === "TZ" ? `the last ${decimals} digits as decimals` : `decimals after the first ${integers} digits`;
  return `${unit === LENGTH_UNITS.mm ? "mm" : "inches"}, with ${digits}`;
}

/** The coordinates whose value depends on where the point is implied. */
function impliedNumbers({ moves }: DrillProgram): string[] {
  return moves.flatMap(({ x = "", y = "" }) => [x, y]).filter((text) => !text.includes(".") && Number(text));
}

/** Whether what a file leaves unstated could change where a hole is. */
function isAmbiguous(program: DrillProgram): boolean {
  const [{ unit, integers, decimals, zeros }, implied] = [program.format, impliedNumbers(program)];
  if (program.moves.length === 0 || (unit && implied.length === 0)) return false;
  if (!unit || integers === undefined || decimals === undefined) return true;
  return !zeros && implied.some((text) => text.replace(/^[+-]/, "").length !== integers + decimals);
}

/** What the Gerber files say of where holes can be. */
export interface DrillEvidence {
  readonly extent: Bounds;
  readonly pads: Pads;
}

/** An Excellon file, or a Gerber drill file, which can be read in only one way. */
export type DrillSource = DrillProgram | Drilling;

/** One way to read all the drill files, which one program wrote. */
export interface DrillFit {
  readonly drillings: readonly Drilling[];
  /** What it assumes. */
  readonly warnings: readonly string[];
}

/** Shares of the holes that lie on pads: so many that no other fit is sought, that one is believed, and that chance gives. */
const ON_PADS = { plain: 0.95, convincing: 0.8, chance: 0.2 };
/** Fewer holes than this fit some pads by chance. */
const FEWEST_HOLES = 3;

const isProgram = (source: DrillSource): source is DrillProgram => "moves" in source;

/** The centres of some of the holes that may be plated. */
export function platedCentres(drillings: readonly Drilling[]): Point[] {
  const holes = drillings.flatMap(({ holes }) => holes).filter(({ plated }) => plated !== false);
  return sampleOf(holes, 1000).map(centreOf);
}

/** Too few decimals or too many give holes that no drill makes, or that run into each other. */
function isPlausible({ drillings }: DrillFit): boolean {
  const holes = drillings.flatMap(({ holes }) => holes);
  const overlapping = pairs(holes).filter(([a, b]) => distance(centreOf(a), centreOf(b)) < a.diameter / 2);
  return holes.some(({ diameter }) => diameter >= 5e-5 && diameter <= 0.007) && overlapping.length <= holes.length / 2;
}

/** The fits in each format. `overrule` drops what the files say of their digits. */
function fitsOf(sources: readonly DrillSource[], overrule: boolean): DrillFit[] {
  const programs = sources.filter(isProgram);
  const doubtful = programs.find((program) => (overrule ? impliedNumbers(program).length > 0 : isAmbiguous(program)));
  const read = (candidate: DrillFormat): DrillFit => {
    const formatOf = ({ format }: DrillProgram): DrillFormat =>
      overrule ? { ...candidate, unit: format.unit ?? candidate.unit } : { ...candidate, ...format };
    const drillings = sources.map((source) => (isProgram(source) ? runDrill(source, formatOf(source)) : source));
    if (!doubtful) return { drillings, warnings: [] };
    const cause = overrule ? "miss the pads in their stated format" : "have no stated format";
    const format = describeFormat(formatOf(doubtful));
    return {
      drillings,
      warnings: [
        `The drill coordinates ${cause}. They fit the board as ${format}; ${option("drillFormat")} overrides that.`,
      ],
    };
  };
  if (!doubtful) return overrule ? [] : [read(DRILL_FORMATS[0])];
  return DRILL_FORMATS.filter(({ unit }) => unit === (doubtful.format.unit ?? unit))
    .map(read)
    .filter(isPlausible);
}

function mapped({ drillings, warnings }: DrillFit, map: (point: Point) => Point, warning: string): DrillFit {
  return {
    drillings: drillings.map(({ holes, slots }) => ({
      holes: holes.map((hole) => {
        const [x, y] = map(centreOf(hole));
        return { ...hole, x, y };
      }),
      slots: slots.map((slot) => slot.map(map)),
    })),
    warnings: [...warnings, warning],
  };
}

/** CAD programs can export drills from another origin than the layers, and mirrored. */
function* withShifts(fit: DrillFit, { pads, extent }: DrillEvidence): Generator<DrillFit> {
  yield fit;
  for (const sign of [1, -1]) {
    const centres = platedCentres(fit.drillings).map(([x, y]): Point => [x, sign * y]);
    const shift = pads.shiftFor(centres, extent);
    if (!shift) continue;
    const warning =
      `The drills were exported from another origin than the layers. They fit the pads when ${sign < 0 ? "mirrored in y and " : ""}` +
      `shifted by (${shift.map(toMillimetres).join(", ")}) mm, and are read so.`;
    yield mapped(fit, ([x, y]) => placed([[x, sign * y]], shift)[0], warning);
  }
}

/** Without pads to go by, the best fit puts the holes on the board, and spreads them furthest over it. */
function spreadOf({ drillings }: DrillFit, { min, max }: Bounds): number {
  const centres = drillings.flatMap(({ holes, slots }) => [...holes.map(centreOf), ...slots.map(([first]) => first)]);
  const inside = centres.filter(([x, y]) => x >= min[0] && x <= max[0] && y >= min[1] && y <= max[1]);
  if (inside.length < centres.length / 2) return 0;
  const spread = bounds(inside);
  return inside.length / centres.length + (0.2 * distance(spread.min, spread.max)) / distance(min, max);
}

/**
 * The fit that puts the plated holes on pads. What the files state is set aside only for a fit that is
 * convincingly better, and their digits never if `isFormatGiven`.
 */
export function fitDrills(sources: readonly DrillSource[], evidence: DrillEvidence, isFormatGiven: boolean): DrillFit {
  const onPads = ({ drillings }: DrillFit): number => evidence.pads.shareOf(platedCentres(drillings));
  const stated = fitsOf(sources, false);
  const best = greatest(stated, onPads);
  const share = best ? onPads(best) : 0;
  if (best && share >= ON_PADS.plain) return best;
  const others = [...stated, ...(isFormatGiven || share > ON_PADS.convincing ? [] : fitsOf(sources, true))]
    .filter(({ drillings }) => platedCentres(drillings).length >= FEWEST_HOLES)
    .flatMap((fit) => [...withShifts(fit, evidence)]);
  const better = greatest(others, onPads);
  if (better && onPads(better) > Math.max(share, ON_PADS.convincing)) return better;
  if (best && (share > ON_PADS.chance || best.warnings.length === 0)) return best;
  const widest = greatest(stated, (fit) => spreadOf(fit, evidence.extent));
  if (widest && spreadOf(widest, evidence.extent) > 0) return widest;
  throw new InputError(
    "the drill file does not state its number format, and none puts its holes on the board",
    `Give ${option("drillFormat")}, and check that the drill and Gerber files were exported with the same origin.`,
  );
}
