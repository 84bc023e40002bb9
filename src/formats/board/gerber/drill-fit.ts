import { greatest, pairs } from "d3-array";
import type { Point } from "../../../board/board.js";
import { centreOf } from "../../../board/nearby.js";
import { type Bounds, bounds, distance } from "../../../board/polygon.js";
import { placed } from "../../../board/shapes.js";
import { toMillimetres } from "../../../numerics/units.js";
import { InputError } from "../../../runtime/errors.js";
import { option } from "../../../runtime/option-names.js";
import { sampleOf } from "../common/layout.js";
import { DRILL_FORMATS, type Drilling, describeFormat, impliedNumbers, isAmbiguous, runDrill } from "./drill-format.js";
import type { DrillFormat, DrillProgram } from "./excellon.js";
import type { Pads } from "./pads.js";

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
