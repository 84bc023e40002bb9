import { range, sum } from "d3-array";
import { addScaled } from "../numerics/linalg/entrywise.js";
import type { ComplexVector, RealMatrix } from "../numerics/linalg/matrix.js";
import type { Small } from "../numerics/linalg/small.js";
import { type Complex, scaled } from "../numerics/linalg/vector.js";
import { millimetres } from "../numerics/units.js";
import { InputError } from "../runtime/errors.js";
import { option } from "../runtime/option-names.js";
import { rememberLast } from "../runtime/remember.js";
import { type Dipoles, MAGNETIC } from "../scan/dipoles.js";
import { partsOf } from "./fit/fields.js";
import { commonLevel } from "./fit/layout.js";
import type { Setup } from "./fit/setup.js";
import type { Tile } from "./fit/tile.js";
import { placeOf, within } from "./fit/tiling.js";
import type { ViaLeak } from "./leaks/search.js";
import { wallOf } from "./magnitudes/linearise.js";
import type { BandFit, ScanFit } from "./scan-fit.js";
import { momentsOf } from "./sources/basis.js";
import { type FaceFrame, type FaceProbes, faceProbes, readField, someProbes } from "./sources/frame.js";
import { leaksOf } from "./sources/hole-sources.js";
import { fieldsOfSites } from "./sources/kernel.js";
import { addWaves } from "./sources/smooth-field.js";

/** In scan heights: the field is given up to here. */
const HIGHEST = 3.7;

/** What probes read of some vias' leaks. The vias ascend, and `amplitudes` is by frequency and via. */
export function leakFields(
  { faceModel, expected }: Setup,
  vias: readonly number[],
  amplitudes: readonly Small[][],
  probes: FaceProbes,
): ComplexVector[] {
  const basis = leaksOf(faceModel.leaks, vias);
  const scale: Complex = [1 / commonLevel(expected.levels), 0];
  const moments = amplitudes.map((each) => momentsOf(basis, scaled(Float64Array.from(each.flat()), scale)));
  return fieldsOfSites(basis.sites, moments, faceModel.wavenumber, probes.points).map((field) =>
    readField(probes, field),
  );
}

/** The sources that explain one band of a scan. Fields are those of a scan whose level is 1. */
export class FittedSources {
  readonly fit: BandFit;
  /** For each of the band's frequencies, the amplitudes of the leaks that were found. */
  private readonly amplitudes: readonly Small[][];
  private readonly leaking: readonly number[];
  private readonly known = new Map<Tile, RealMatrix>();

  /** `first` is the place of the band's first frequency in the leaks' evidence. */
  constructor(fit: BandFit, leaks: readonly ViaLeak[], first: number) {
    this.fit = fit;
    this.leaking = range(leaks.length).filter((via) => leaks[via].found);
    const amplitudesOf = (via: number, f: number): Small => {
      const own = leaks[via].amplitudes[f];
      if (!leaks[via].evidence[f].isReal) return own;
      const [x, y] = wallOf(fit.model.setup.expected.leaks[via]);
      return [x * own[0], x * own[2], y * own[0], y * own[2], 0, 0, 0, 0];
    };
    this.amplitudes = fit.levels.map((_, f) => this.leaking.map((via) => amplitudesOf(via, first + f)));
  }

  /** What probes read of the leaks alone, at each frequency. */
  leakFields(probes: FaceProbes): ComplexVector[] {
    return leakFields(this.fit.model.setup, this.leaking, this.amplitudes, probes);
  }

  /** Of a tile's nuisance sources, in standard deviations: a real and an imaginary column a frequency. */
  amplitudesOf(tile: Tile): RealMatrix {
    const known = this.known.get(tile);
    if (known) return known;
    const { model, corrected, faults } = this.fit;
    const { probes, rows } = model.sourcesOf(tile.core);
    const part = model.partOf(tile, corrected);
    for (const [f, leaks] of this.leakFields(probes).entries()) {
      for (let i = 0; i < leaks.length; i++)
        part.values[(2 * f + (i & 1)) * part.rows + (i >> 1)] -= leaks[i] * model.weights[rows[i >> 1]];
    }
    const amplitudes = tile.amplitudesOf(part, tile.gapsAmong(faults));
    this.known.set(tile, amplitudes);
    return amplitudes;
  }

  /** What probes read of one tile's nuisance sources, at each frequency. */
  private tileFields(tile: Tile, probes: FaceProbes): ComplexVector[] {
    const { model, levels } = this.fit;
    const { patterns, smooth, deviations } = model.sourcesOf(tile.core);
    const [amplitudes, level] = [this.amplitudesOf(tile), commonLevel(model.setup.expected.levels)];
    const sizes = levels.map((_, f) => {
      const parts = partsOf(amplitudes, f);
      return new Float64Array(2 * deviations.length).map((_, i) => (parts[i & 1][i >> 1] * deviations[i >> 1]) / level);
    });
    const moments = sizes.map((each) => momentsOf(patterns, each));
    const fields = fieldsOfSites(patterns.sites, moments, model.setup.faceModel.wavenumber, probes.points);
    const ofWaves = sizes.map((each) => each.subarray(2 * patterns.columns));
    addWaves(fields, smooth, ofWaves, probes.points);
    return fields.map((field) => readField(probes, field));
  }

  /** What probes read of all the nuisance sources, at each frequency. Each tile answers for its core. */
  nuisanceFields(probes: FaceProbes): ComplexVector[] {
    const { tiles } = this.fit.model;
    if (tiles.length === 1) return this.tileFields(tiles[0], probes);
    const totals = this.amplitudes.map(() => new Float64Array(2 * probes.pointOf.length));
    for (const tile of tiles) {
      const rows = Int32Array.from(
        range(probes.pointOf.length).filter((row) => within(tile.core, placeOf(probes, row))),
      );
      if (rows.length === 0) continue;
      for (const [f, field] of this.tileFields(tile, someProbes(probes, rows)).entries())
        for (let i = 0; i < field.length; i++) totals[f][2 * rows[i >> 1] + (i & 1)] = field[i];
    }
    return totals;
  }
}

export function fittedSources({ bands }: ScanFit, leaks: readonly ViaLeak[]): FittedSources[] {
  return bands.map(
    (fit, b) =>
      new FittedSources(
        fit,
        leaks,
        sum(bands.slice(0, b), ({ levels }) => levels.length),
      ),
  );
}

/** H at one frequency, in the scan's unit, at probes in the drawn board's frame: all of it, and the leaks' part. */
export interface ReconstructedField {
  readonly frequency: number;
  field(probes: Dipoles): ComplexVector;
  leaks?(probes: Dipoles): ComplexVector;
}

/** The boards of a batch are all mapped at the same probes. */
const localProbes = rememberLast((frame: FaceFrame, probes: Dipoles, highest: number): FaceProbes => {
  if (probes.kinds.some((kind) => kind !== MAGNETIC))
    throw new InputError("the copper-aware method gives H alone", `Use ${option("method", "rwg")} for E.`);
  const placed = faceProbes(frame, probes);
  if (placed.points.some((value, i) => i % 3 === 2 && (value <= 0 || value > highest))) {
    const problem = `a point lies outside the layer from the ${frame.face} face to ${millimetres(highest, 2)} mm above it`;
    throw new InputError(
      problem,
      `Keep the points on the scanned side, or use ${option("method", "pws")} further out.`,
    );
  }
  return placed;
});

/** One for each frequency, band after band. They hold between the scanned face and a little above the scan. */
export function reconstructions(fit: ScanFit, leaks: readonly ViaLeak[]): ReconstructedField[] {
  return fittedSources(fit, leaks).flatMap((sources) => {
    const { model, band, levels } = sources.fit;
    const local = (probes: Dipoles): FaceProbes => localProbes(model.setup.frame, probes, HIGHEST * fit.placed.height);
    // A band's frequencies share their couplings, so they are summed together.
    const ofLeaks = rememberLast((probes: Dipoles) => sources.leakFields(local(probes)));
    const ofNuisance = rememberLast((probes: Dipoles) => sources.nuisanceFields(local(probes)));
    return band.frequencies.map((frequency, f) => {
      const leaks = (probes: Dipoles): ComplexVector => scaled(ofLeaks(probes)[f], [levels[f], 0]);
      return {
        frequency,
        leaks,
        field: (probes: Dipoles) => addScaled(leaks(probes), levels[f], ofNuisance(probes)[f]),
      };
    });
  });
}
