import { extent, greatest, group, range } from "d3-array";
import { type Board, FACES, type Hole, type Point, type Polygon, plainHole, plainVia } from "../../board/board.js";
import { centreOf, nearbySearch } from "../../board/nearby.js";
import { between, circle } from "../../board/polygon.js";
import { toPlaces } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import { counted, quoted } from "../../runtime/words.js";
import { isOnBoard } from "./check.js";
import {
  type BoardLayout,
  type DrilledHole,
  FEWEST_IN_A_WALL,
  listed,
  type Sheet,
  type Span,
  sampleOf,
} from "./common/layout.js";
import { type Guide, spanOf } from "./stackup.js";

/** The clearance hole of an M3 or No. 4 screw is wider than this, in metres, and a board has few of them. */
const WIDEST_VIA = 0.00301;
const MOST_SCREWS = 8;
/** Of a wall, in diameters. */
const WIDEST_PITCH = 8;
/** Holes whose centres are this close, in metres, are at one place: files round them differently. */
const SAME_PLACE = 2e-5;

type SortedHoles = Required<Pick<Board, "vias" | "unplatedHoles" | "componentHoles">>;

/** To a tenth of a micrometre, by y and then x. */
function inOrder(holes: readonly DrilledHole[]): DrilledHole[] {
  const rounded = (metres: number): number => toPlaces(metres, 7);
  const micrometres = (metres: number): number => Math.round(metres * 1e6);
  return holes
    .map((hole) => ({ ...hole, x: rounded(hole.x), y: rounded(hole.y), diameter: rounded(hole.diameter) }))
    .filter(({ diameter }) => diameter > 0)
    .sort((a, b) => micrometres(a.y) - micrometres(b.y) || a.x - b.x);
}

/** How far a hole runs between two sheets, in layers. */
function overlap({ span }: DrilledHole, [first, last]: Span): number {
  return Math.min(last, span?.[1] ?? last) - Math.max(first, span?.[0] ?? first);
}

/** The holes at each place that is drilled. */
export function byPlace(holes: readonly DrilledHole[]): DrilledHole[][] {
  const near = nearbySearch(holes.map(centreOf), SAME_PLACE);
  const taken = new Set<number>();
  return holes.flatMap((hole, index) => {
    if (taken.has(index)) return [];
    const indices = near(centreOf(hole)).filter((other) => !taken.has(other));
    for (const other of indices) taken.add(other);
    return [indices.map((other) => holes[other])];
  });
}

/** Holes at one place as one: drill files repeat holes, footprints stack pads, and microvias stand on each other. */
function merged(holes: readonly DrilledHole[]): DrilledHole {
  const widest = greatest(holes, ({ diameter, plated }) => diameter + (plated === undefined ? 0 : 1e-9)) ?? holes[0];
  const spans = holes.flatMap(({ span }) => (span ? [span] : []));
  const [first = 0, last = 0] = extent(spans.flat());
  return {
    ...widest,
    capped: holes.some(({ capped }) => capped),
    inFootprint: holes.every(({ inFootprint }) => inFootprint),
    span: spans.length < holes.length ? undefined : [first, last],
  };
}

/** A back-drill takes the barrel away from one face, up to the layer at which it stops. */
function shortened(barrel: DrilledHole, { span }: DrilledHole, sheets: number): DrilledHole {
  if (!span || span[1] - span[0] >= sheets - 1) return barrel;
  const [first, last] = barrel.span ?? [0, sheets - 1];
  return { ...barrel, span: span[0] === 0 ? [Math.max(first, span[1]), last] : [first, Math.min(last, span[0])] };
}

/**
 * One hole for each place at which the guide between two sheets is drilled from either of them. A wider, unplated hole
 * on a plated one is a back-drill.
 */
function holesOfGuide({ holes: drilled, sheets, warn }: BoardLayout, guide: Span): DrilledHole[] {
  const isInGuide = (hole: DrilledHole): boolean =>
    overlap(hole, guide) > 0 && !(hole.span && hole.span[0] > guide[0] && hole.span[1] < guide[1]);
  const count = { backDrilled: 0, blind: 0, elsewhere: 0 };
  const holes = byPlace(inOrder(drilled)).flatMap((stack) => {
    const plated = stack.filter((hole) => hole.plated !== false);
    const barrel = plated.length > 0 ? merged(plated) : undefined;
    const backDrills = stack.filter((hole) => barrel && hole.plated === false && hole.diameter > barrel.diameter);
    const left = barrel && backDrills.reduce((rest, drill) => shortened(rest, drill, sheets.length), barrel);
    const candidates = left && backDrills.length > 0 ? [left, merged(backDrills)] : [merged(stack)];
    const hole = candidates.find(isInGuide);
    if (!hole) count.elsewhere++;
    else if (backDrills.length > 0) count.backDrilled += Number(hole === left);
    else if (hole.plated !== false && overlap(hole, guide) < guide[1] - guide[0]) count.blind++;
    return hole ?? [];
  });
  warn(
    count.elsewhere > 0 &&
      `Left out ${counted(count.elsewhere, "blind or buried via")} outside the guide, or reaching neither of its faces.`,
    count.blind > 0 &&
      `Listed ${counted(count.blind, "blind via")} as through; a scan sees each only from the face that it reaches.`,
    count.backDrilled > 0 &&
      `Kept ${counted(count.backDrilled, "back-drilled hole")} as plated. Check that the back-drill stops short of the guide.`,
  );
  return holes;
}

/** Whether a sheet has copper at a hole or just round it. A barrel is plated onto such copper. */
function touches({ artwork }: Sheet, hole: Hole): boolean {
  const covers = (point: Point): boolean => artwork.covers(point);
  return covers(centreOf(hole)) || circle(centreOf(hole), hole.diameter + 5e-5, 8).some(covers);
}

function onBoard(holes: readonly DrilledHole[], outline: Polygon): DrilledHole[] {
  const kept = holes.filter((hole) => isOnBoard(outline, centreOf(hole)));
  if (kept.length >= 0.75 * holes.length) return kept;
  throw new InputError(
    `${holes.length - kept.length} of ${counted(holes.length, "hole")} lie outside the outline`,
    `Export one board, with the same origin and units for its drills and layers, or give ${option("drills")}, ${option("drillFormat")} or ${option("outline")}.`,
  );
}

/** Of footprints' holes of one size, those that form a wall: copper runs unbroken from each to the next, as between no pins. */
function wallAmong(holes: readonly DrilledHole[], faces: readonly Sheet[]): DrilledHole[] {
  const centres = holes.map(centreOf);
  const near = nearbySearch(centres, WIDEST_PITCH * holes[0].diameter);
  const joined = holes.filter((_, index) => {
    const next = centres[near(centres[index])[1]];
    const path = next && range(1, 24).map((step) => between(centres[index], next, step / 24));
    return path && faces.some(({ artwork }) => path.every((point) => artwork.covers(point)));
  });
  return joined.length >= Math.max(FEWEST_IN_A_WALL, holes.length / 2) ? joined : [];
}

/** Tells the vias among plated holes from the holes of pins and screws. */
function viaTest(plated: readonly DrilledHole[], faces: readonly Sheet[]): (hole: DrilledHole) => boolean {
  const bySize = (holes: readonly DrilledHole[]): Map<number, DrilledHole[]> =>
    group(holes, ({ diameter }) => diameter);
  const sizes = bySize(plated);
  const ofFootprints = bySize(plated.filter(({ inFootprint }) => inFootprint));
  const walls = new Set([...ofFootprints.values()].flatMap((same) => wallAmong(same, faces)));
  return (hole) =>
    hole.part === undefined &&
    (!hole.inFootprint || walls.has(hole)) &&
    (hole.diameter <= WIDEST_VIA || (sizes.get(hole.diameter)?.length ?? 0) > MOST_SCREWS);
}

function componentWarning(holes: readonly DrilledHole[]): string {
  const parts = [...new Set(holes.flatMap(({ part }) => (part === undefined ? [] : [quoted(part)])))].sort();
  const reasons = [
    parts.length > 0 && `belonging to ${parts.slice(0, 6).join(", ")}${parts.length > 6 ? " and others" : ""}`,
    holes.some(({ inFootprint }) => inFootprint) && "drilled for components",
    holes.some(({ part, inFootprint }) => part === undefined && !inFootprint) && "too wide for a via",
  ];
  return (
    `Kept ${counted(holes.length, "plated hole")} apart from the vias, as ${reasons.filter(Boolean).join(" or ")}. ` +
    `With ${option("maxViaDiameterMm")}, every plated hole up to that width is a via.`
  );
}

/** A plated hole has a pad on each outer layer that it reaches. Where most have none, something was misread. */
function missingPadWarnings(holes: readonly DrilledHole[], sheets: readonly Sheet[]): string[] {
  return [0, sheets.length - 1].flatMap((index) => {
    const sheet = sheets[index];
    const reaching = holes.filter(({ plated, span }) => plated !== false && (span?.includes(index) ?? true));
    const sample = sampleOf(reaching, 500);
    const missed = sample.filter((hole) => !touches(sheet, hole)).length;
    if (sheet.name === undefined || sheet.fault || missed <= sample.length / 2) return [];
    return [
      `Most plated holes meet no copper on ${listed([sheet])}. Check in the drawing of ${option("draw")} that this layer is not ` +
        "mirrored or negative, and that the drill files belong to it.",
    ];
  });
}

/** Sorts holes into vias, numbered by y and then x, and the rest. The option `maxViaDiameterMm` replaces every other rule. */
export function sortHoles(layout: BoardLayout, guide: Guide, outline: Polygon): SortedHoles {
  const { sheets, options, warn } = layout;
  const all = holesOfGuide(layout, spanOf(guide));
  const holes = onBoard(all, outline);
  const faces = FACES.map((face) => sheets[guide[face]]);
  const inspected = [...new Set([...faces, sheets[0], sheets[sheets.length - 1]])];
  const bare = new Set(
    holes.filter((hole) => hole.plated === undefined && !inspected.some((sheet) => touches(sheet, hole))),
  );
  const isPlated = (hole: DrilledHole): boolean => hole.plated !== false && !bare.has(hole);
  const plated = holes.filter(isPlated);
  const widest = options.maxViaDiameterMm;
  const isVia = widest ? ({ diameter }: Hole) => diameter <= widest / 1000 + 1e-9 : viaTest(plated, faces);
  const [vias, others] = [plated.filter(isVia), plated.filter((hole) => !isVia(hole))];
  const capped = vias.filter((hole) => hole.capped).length;
  warn(
    all.length > holes.length && `Left out ${counted(all.length - holes.length, "hole")} outside the outline.`,
    ...missingPadWarnings(holes, sheets),
    bare.size > 0 &&
      `Took ${counted(bare.size, "hole")} with no copper on either face as unplated; the files do not say.`,
    others.length > 0 && componentWarning(others),
    capped > 0 && `The files cap ${counted(capped, "via")} with copper, which leaves no opening to leak through.`,
    vias.length === 0 && "The board has no vias.",
  );
  return {
    vias: vias.map((hole, i) => plainVia({ ...hole, id: `V${i + 1}` })),
    unplatedHoles: holes.filter((hole) => !isPlated(hole)).map(plainHole),
    componentHoles: others.map(plainHole),
  };
}
