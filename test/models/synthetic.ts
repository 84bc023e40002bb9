import type { TrainingData } from "../../models/fit.js";
import { gaussian, seededRandom } from "../../src/numerics/random.js";

/** Three classes that no straight line separates: a disc, a ring around it, and a blob. Scales differ 10⁶-fold. */
export function rings(count: number, seed: number): TrainingData {
  const random = seededRandom(seed);
  const labels = Array.from({ length: count }, (_, i) => i % 3);
  const values = labels.flatMap((label) => {
    const angle = 2 * Math.PI * random();
    const [x, y] = [
      [0, 0],
      [3 * Math.cos(angle), 3 * Math.sin(angle)],
      [6, 0],
    ][label];
    return [1e3 * (x + 0.4 * gaussian(random)), 5 + 1e-3 * (y + 0.4 * gaussian(random))];
  });
  return {
    features: { names: ["x", "y"], values: Float64Array.from(values) },
    classes: ["disc", "ring", "blob"],
    labels,
    groups: labels.map((_, i) => `design ${i % 2}`),
  };
}

/**
 * One row in `rarity` is shifted by 3 along the first of `width` unit normal features, so its exact log odds are
 * 3·x - 4.5 - log(rarity - 1), and no score has a better AUC than that feature.
 */
export function rareLeaks(count: number, rarity: number, width: number, seed: number): TrainingData {
  const random = seededRandom(seed);
  const labels = Array.from({ length: count }, (_, i) => Number(i % rarity === 0));
  const names = Array.from({ length: width }, (_, j) => `f${j}`);
  const values = labels.flatMap((label) => names.map((_, j) => gaussian(random) + (j === 0 ? 3 * label : 0)));
  return {
    features: { names, values: Float64Array.from(values) },
    classes: ["sound", "defective"],
    labels,
    groups: labels.map((_, i) => Math.floor((3 * i) / count)),
  };
}
