import { mean } from "d3-array";
import { rounded } from "../numerics/units.js";
import { columnOf } from "./fit/fields.js";
import { determinedShares } from "./fit/marginalise.js";
import { fittedSources } from "./fitted-sources.js";
import type { ViaLeak } from "./leaks/search.js";
import type { ScanFit } from "./scan-fit.js";
import type { Drivers, PriorName, Priors } from "./sources/priors.js";

/**
 * For each prior: the power that the scans showed in what it drives, and the power that it expected there. The marginal
 * likelihood is at its peak where the two are equal. Tallies of several scans add up.
 */
export type Tally = Map<PriorName, { seen: number; expected: number }>;

function addTo(tally: Tally, name: PriorName, seen: number, expected: number): void {
  const before = tally.get(name) ?? { seen: 0, expected: 0 };
  tally.set(name, { seen: before.seen + seen, expected: before.expected + expected });
}

/** The tally of the nuisance sources and of the readings' errors, with each frequency of the scan counting a share. */
export function tallyOf(fit: ScanFit, leaks: readonly ViaLeak[]): Tally {
  const tally: Tally = new Map();
  for (const sources of fittedSources(fit, leaks)) {
    const { model, noise, residual, faults } = sources.fit;
    const { priors } = model;
    const powerAt = (fields: typeof residual.stitched, row: number): number =>
      mean(
        noise,
        (power, f) => (columnOf(fields, 2 * f)[row] ** 2 + columnOf(fields, 2 * f + 1)[row] ** 2) / power,
      ) as number;
    const add = (drivers: Drivers, deviation: number, seen: number, expected: number): void => {
      for (const [name, factor] of deviation > 0 ? drivers : []) {
        const share = ((priors[name] * factor) / deviation) ** 2;
        addTo(tally, name, share * seen, share * expected);
      }
    };
    for (const tile of model.tiles) {
      const { drivers, deviations } = model.sourcesOf(tile.core);
      const [amplitudes, determined] = [sources.amplitudesOf(tile), determinedShares(tile.reduced)];
      for (const [j, own] of drivers.entries()) add(own, deviations[j], powerAt(amplitudes, j), determined[j]);
    }
    for (const [row, own] of model.setup.layout.errors.entries()) {
      if (!faults[row]) add(own, 1 / model.weights[row], powerAt(residual.stitched, row), model.freedom[row]);
    }
  }
  return tally;
}

/** A prior holds this many readings' worth of belief in its present value, and moves by at most this factor a step. */
const STEP = { belief: 3, most: 3 };
/** A half is MacKay's own step. It falls short where several priors drive one source, which is the rule here. */
const EXPONENT = 0.7;

/** One step towards the peak of the marginal likelihood. */
export function steppedPriors(priors: Priors, tallies: readonly Tally[]): Priors {
  const total: Tally = new Map();
  for (const tally of tallies) for (const [name, { seen, expected }] of tally) addTo(total, name, seen, expected);
  const stepped = { ...priors };
  for (const [name, { seen, expected }] of total) {
    const factor = ((seen + STEP.belief) / (expected + STEP.belief)) ** EXPONENT;
    stepped[name] = rounded(priors[name] * Math.min(STEP.most, Math.max(1 / STEP.most, factor)), 3);
  }
  return stepped;
}
