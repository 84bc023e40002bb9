import { seededRandom } from "../../src/numerics/random.js";

/** A two-sided 95 % confidence interval. */
export type Interval = readonly [low: number, high: number];

const TAIL = 0.025;
/** The standard normal quantile at 1 - TAIL. */
const Z = 1.959963984540054;

/** Wilson's score interval for a share. With no trials it is [0, 1]. */
export function wilsonInterval(successes: number, trials: number): Interval {
  if (trials === 0) return [0, 1];
  const centre = (successes + Z ** 2 / 2) / (trials + Z ** 2);
  const half = (Z * Math.sqrt((successes * (trials - successes)) / trials + Z ** 2 / 4)) / (trials + Z ** 2);
  return [successes === 0 ? 0 : centre - half, successes === trials ? 1 : centre + half];
}

/** The Poisson mean at which at most `count` events have the given probability. */
function poissonMean(count: number, probability: number): number {
  let [low, high] = [0, count + 10 * Math.sqrt(count + 1)];
  for (let halving = 0; halving < 50; halving++) {
    const mean = (low + high) / 2;
    let total = 0;
    // exp(-mean) alone underflows past 745 events, so the terms are built as logarithms.
    for (let k = 0, logTerm = -mean; k <= count; logTerm += Math.log(mean / ++k)) total += Math.exp(logTerm);
    if (total > probability) low = mean;
    else high = mean;
  }
  return (low + high) / 2;
}

/** Garwood's exact interval for events per unit of exposure. */
export function poissonInterval(events: number, exposure: number): Interval {
  return [events === 0 ? 0 : poissonMean(events - 1, 1 - TAIL) / exposure, poissonMean(events, TAIL) / exposure];
}

/**
 * A percentile bootstrap that draws whole clusters, since the items of one cluster (the vias of one scan) share their
 * errors. Draws on which the statistic is null are left out. Null when fewer than two clusters or no draws remain.
 */
export function clusterBootstrap<Item>(
  clusters: readonly (readonly Item[])[],
  statistic: (items: Item[]) => number | null,
  { seed, draws }: { readonly seed: number; readonly draws: number },
): Interval | null {
  if (clusters.length < 2) return null;
  const random = seededRandom(seed);
  const values = Array.from({ length: draws }, () => {
    const items: Item[] = [];
    for (const _ of clusters) for (const item of clusters[Math.floor(random() * clusters.length)]) items.push(item);
    return statistic(items);
  })
    .filter((value) => value !== null)
    .sort((a, b) => a - b);
  if (values.length === 0) return null;
  const skipped = Math.floor(TAIL * values.length);
  return [values[skipped], values[values.length - 1 - skipped]];
}
