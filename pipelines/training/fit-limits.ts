import { max, median } from "d3-array";
import { alarmLimit } from "../../models/alarm-limit.js";
import { SURELY_LEAKS } from "../../src/diagnosis/leaks/search.js";
import { INITIAL_LIMITS, type LimitName, type Limits } from "../../src/diagnosis/limits.js";
import { rounded } from "../../src/numerics/units.js";
import type { Example } from "./examples.js";

/**
 * A limit that bars a pass lies `margin` times as far from the median good board as the worst one does. A hint costs only time, so
 * the share `hinted` of them may give one. With fewer `boards` that show a figure, its tail is unknown, and so is the spread
 * from one design to the next with fewer `designs`.
 */
const GOOD = { margin: 1.5, hinted: 0.01, boards: 50, designs: 5 };

/** One that is labelled good and surely leaks would loosen the limits for every later board. Retrieved phases say nothing of them. */
function isGood({ unit, hasPhase, vias, alone }: Example): boolean {
  const leaks = (alone?.vias ?? vias).some(({ ownLogOdds }) => ownLogOdds > SURELY_LEAKS);
  return hasPhase && unit.defects.length === 0 && !leaks;
}

export function fitLimits(examples: readonly Example[]): Limits {
  const good = examples.filter(isGood);
  if (new Set(good.map(({ design }) => design)).size < GOOD.designs) return INITIAL_LIMITS;
  const fits = good.map(({ quality }) => quality);
  const plain = fits.filter(({ feeds }) => !feeds);
  const structures = [fits.filter(({ feeds }) => feeds), plain].map((each) => each.map(({ structure }) => structure));
  const strays = fits.flatMap(({ stray }) => stray || []);
  const signals = good.map(({ vias, alone }) => max([...vias, ...(alone?.vias ?? [])], ({ ratio }) => ratio.open) ?? 0);

  const known = (values: number[], limit: () => number): number => (values.length < GOOD.boards ? Number.NaN : limit());
  const spreadOf = (values: number[]): number =>
    known(values, () => (max(values) as number) - (median(values) as number));
  const barred = (values: number[], spread = spreadOf(values)): number =>
    known(values, () => (median(values) as number) + GOOD.margin * spread);
  const hinted = (values: number[]): number => known(values, () => alarmLimit(values, GOOD.hinted * values.length));
  // A plain face leaves the model little to get wrong, but a bench may add as much there as anywhere.
  const structureSpread = Math.max(...structures.map(spreadOf));
  const limits: Limits = {
    "structure.feeds": barred(structures[0], structureSpread),
    "structure.plain": barred(structures[1], structureSpread),
    detail: barred(fits.map(({ detail }) => detail)),
    stray: barred(strays),
    "hint.stray": hinted(strays),
    "hint.detail": hinted(plain.map(({ detail }) => detail)),
    "hint.smoothness": hinted(plain.map(({ smoothness }) => smoothness)),
    "hint.likeness": -hinted(fits.flatMap(({ feeds }) => (feeds ? -feeds.likeness : []))),
    signal: barred(signals),
  };
  const entries = Object.entries(limits).map(([name, limit]) => [
    name,
    Number.isNaN(limit) ? INITIAL_LIMITS[name as LimitName] : rounded(limit, 3),
  ]);
  return Object.fromEntries(entries);
}
