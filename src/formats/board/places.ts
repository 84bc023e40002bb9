import { extent, greatest } from "d3-array";
import { centreOf, nearbySearch } from "../../board/nearby.js";
import { counted } from "../../runtime/words.js";
import type { DrilledHole, Span } from "./common/layout.js";

/** Holes whose centres are this close, in metres, are at one place: files round them differently. */
const SAME_PLACE = 2e-5;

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
export function holesOfGuide(
  drilled: readonly DrilledHole[],
  guide: Span,
  sheets: number,
): { holes: DrilledHole[]; warnings: string[] } {
  const isInGuide = (hole: DrilledHole): boolean =>
    overlap(hole, guide) > 0 && !(hole.span && hole.span[0] > guide[0] && hole.span[1] < guide[1]);
  const count = { backDrilled: 0, blind: 0, elsewhere: 0 };
  const holes = byPlace(drilled).flatMap((stack) => {
    const plated = stack.filter((hole) => hole.plated !== false);
    const barrel = plated.length > 0 ? merged(plated) : undefined;
    const backDrills = stack.filter((hole) => barrel && hole.plated === false && hole.diameter > barrel.diameter);
    const left = barrel && backDrills.reduce((rest, drill) => shortened(rest, drill, sheets), barrel);
    const candidates = left && backDrills.length > 0 ? [left, merged(backDrills)] : [merged(stack)];
    const hole = candidates.find(isInGuide);
    if (!hole) count.elsewhere++;
    else if (backDrills.length > 0) count.backDrilled += Number(hole === left);
    else if (hole.plated !== false && overlap(hole, guide) < guide[1] - guide[0]) count.blind++;
    return hole ?? [];
  });
  const warnings = [
    count.elsewhere > 0 &&
      `Left out ${counted(count.elsewhere, "blind or buried via")} outside the guide, or reaching neither of its faces.`,
    count.blind > 0 &&
      `Listed ${counted(count.blind, "blind via")} as through; a scan sees each only from the face that it reaches.`,
    count.backDrilled > 0 &&
      `Kept ${counted(count.backDrilled, "back-drilled hole")} as plated. Check that the back-drill stops short of the guide.`,
  ];
  return { holes, warnings: warnings.filter((warning) => warning !== false) };
}
