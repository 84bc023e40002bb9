import { least, range } from "d3-array";
import { alternate, type Projections, reflect } from "../../em/phaseless/iterations.js";
import { dot } from "../../numerics/linalg/entrywise.js";
import { realMatrix } from "../../numerics/linalg/matrix.js";
import { seededRandom } from "../../numerics/random.js";
import type { BenchFit } from "../bench/bench-fit.js";
import { columnOf, type Fields, type Parts, partsOf } from "../fit/fields.js";
import { modelFor, type SourceModel } from "../fit/source-model.js";

/** Starts besides the guide model's phases. Each is a plane wave of random direction in each component. */
const RANDOM_STARTS = 3;
/**
 * A model that assumes much noise has few patterns, so it is quick, and it passes over the shallow minima in which a finer one
 * would stop. The phases go from one model to the next, with these noise floors.
 */
const FLOORS = { coarsest: 0.3, coarse: 0.05 };
const ROUNDS = { coarsest: 70, coarse: 30, choosing: 12, fine: 60, last: 20 };
const MOMENTUM = 0.96;
const RELAXATION = 0.96;

function imposeSizes([re, im]: Parts, sizes: Float64Array): void {
  for (let row = 0; row < re.length; row++) {
    // The tiny part gives a reading of zero a phase.
    const real = re[row] + 1e-100;
    const scale = sizes[row] / Math.sqrt(real * real + im[row] * im[row]);
    re[row] = real * scale;
    im[row] *= scale;
  }
}

/** As many fields as `values` holds, on the rows of `sizes`. */
function fieldsLike({ rows }: Fields, values: Float64Array): Fields {
  return { rows, columns: values.length / rows, values };
}

/** Each field takes the magnitudes of the same frequency in `sizes`. The starts follow one another. */
function projectionsOf(model: SourceModel, sizes: Fields, gaps: Uint8Array): Projections {
  return {
    measured(values) {
      const fields = fieldsLike(sizes, values);
      for (let j = 0; j < fields.columns; j += 2)
        imposeSizes(partsOf(fields, j / 2), columnOf(sizes, j % sizes.columns));
      return values;
    },
    explained(values) {
      const fields = fieldsLike(sizes, values);
      return model.explained(fields, model.residual(fields, gaps)).values;
    },
  };
}

/** Alternates between the field of the sources and the measured magnitudes. Returns the fields, and the misfit of each. */
function settle(
  model: SourceModel,
  start: Fields,
  sizes: Fields,
  gaps: Uint8Array,
  rounds: number,
): { fields: Fields; misfits: number[] } {
  const { measured, explained } = projectionsOf(model, sizes, gaps);
  const project = (values: Float64Array): Float64Array => explained(measured(values));
  // The last rounds settle without momentum.
  const momentumAt = (round: number): number => (round > rounds - 4 ? 0 : MOMENTUM);
  const fields = fieldsLike(sizes, measured(alternate(project, project(start.values.slice()), rounds - 1, momentumAt)));
  const pull = model.weighted(model.residual(fields, gaps).stitched);
  const misfitOf = (j: number): number => dot(columnOf(fields, j), columnOf(pull, j));
  return { fields, misfits: range(0, fields.columns, 2).map((j) => misfitOf(j) + misfitOf(j + 1)) };
}

function startsFor({ setup }: SourceModel, columns: number): Fields {
  const { places, components } = setup.geometry;
  const rows = components.length;
  const starts = realMatrix(rows, columns * (1 + RANDOM_STARTS));
  for (let j = 0; j < columns; j++) {
    columnOf(starts, j).forEach((_, row, column) => {
      column[row] = setup.expected.fields[2 * ((j >> 1) * rows + row) + (j & 1)];
    });
  }
  const random = seededRandom(1);
  for (let j = columns; j < starts.columns; j += 2) {
    // In radians a scan height, about the free-space wavenumber.
    const waves = range(10).map(() => [0.6 * (random() - 0.5), 0.6 * (random() - 0.5), 2 * Math.PI * random()]);
    const phases = Float64Array.from(
      components,
      (own, row) => waves[own][0] * places[3 * row] + waves[own][1] * places[3 * row + 1] + waves[own][2],
    );
    columnOf(starts, j).set(phases.map(Math.cos));
    columnOf(starts, j + 1).set(phases.map(Math.sin));
  }
  return starts;
}

function sizesOf(fields: Fields, floor = 0): Fields {
  const sizes = realMatrix(fields.rows, fields.columns);
  for (let j = 0; j < fields.columns; j += 2) {
    const im = columnOf(fields, j + 1);
    // The noise across the field adds its power to a magnitude, which matters in the nulls.
    columnOf(sizes, j).set(
      columnOf(fields, j).map((re, row) => Math.sqrt(Math.max(0, re * re + im[row] ** 2 - floor ** 2 / 2)) || 0),
    );
  }
  return sizes;
}

/** For each frequency, the best that any start leads to. */
function retrieved(model: SourceModel, sizes: Fields, gaps: Uint8Array): Fields {
  const [coarsest, coarse] = [FLOORS.coarsest, FLOORS.coarse].map((floor) =>
    modelFor(model.setup, floor, model.priors),
  );
  const starts = startsFor(model, sizes.columns).values;
  const rough = reflect(projectionsOf(coarsest, sizes, gaps), starts, ROUNDS.coarsest, () => RELAXATION);
  const settled = settle(coarse, fieldsLike(sizes, rough), sizes, gaps, ROUNDS.coarse).fields;
  const { fields, misfits } = settle(model, settled, sizes, gaps, ROUNDS.choosing);
  const chosen = realMatrix(sizes.rows, sizes.columns);
  for (let f = 0; 2 * f < sizes.columns; f++) {
    const best = least(range(f, misfits.length, sizes.columns / 2), (start) => misfits[start]) as number;
    for (const [part, column] of partsOf(chosen, f).entries()) column.set(partsOf(fields, best)[part]);
  }
  return chosen;
}

/**
 * Finds phases with which a scan of magnitudes is a field of the model's sources, and fits the bench to it. They need not
 * be the true ones: the smooth field only has to serve as the reference wave for the leaks.
 */
export function fitMagnitudes(
  model: SourceModel,
  readings: Fields,
  faults: Uint8Array,
  fitBench: (fields: Fields) => BenchFit,
  golden?: Fields,
): BenchFit {
  const sizes = sizesOf(readings, model.floor);
  const start = golden ?? retrieved(model, sizes, faults);
  const fit = fitBench(settle(model, start, sizes, faults, ROUNDS.fine).fields);
  const { fields: corrected } = settle(model, fit.corrected, sizesOf(fit.corrected), fit.faults, ROUNDS.last);
  const { stitched, misfit, powers } = model.residual(corrected, fit.faults);
  // The phases take up the half of the noise that lies across the field, and a little of the rest.
  const restored = Math.sqrt(2.4);
  return {
    ...fit,
    corrected,
    residual: {
      stitched: { ...stitched, values: stitched.values.map((value) => value * restored) },
      misfit: misfit * restored ** 2,
      powers,
    },
  };
}
