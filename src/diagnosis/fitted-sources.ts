import { range, sum } from "d3-array";
import { addScaled } from "../numerics/linalg/entrywise.js";
import type { ComplexVector, RealMatrix } from "../numerics/linalg/matrix.js";
import { millimetres } from "../numerics/units.js";
import { InputError } from "../runtime/errors.js";
import { type Dipoles, MAGNETIC } from "../scan/dipoles.js";
import { columnOf } from "./fit/fields.js";
import { commonLevel } from "./fit/layout.js";
import type { Tile } from "./fit/tile.js";
import { type TileSources, tileSources } from "./fit/tile-factors.js";
import { placeOf, within } from "./fit/tiling.js";
import { momentOf, type ViaLeak } from "./leaks/search.js";
import type { BandFit, ScanFit } from "./scan-fit.js";
import { momentsOf } from "./sources/basis.js";
import { type FaceProbes, faceProbes, readField, someProbes } from "./sources/frame.js";
import { holeSources } from "./sources/hole-sources.js";
import { fieldOfSites } from "./sources/kernel.js";
import { fieldOnMap } from "./sources/map-field.js";
import { deviationOf } from "./sources/priors.js";
import { fieldOfWaves } from "./sources/smooth-field.js";

/** In scan heights: the field is given up to here. */
const HIGHEST = 3.7;

/** The sources that explain one band of a scan. Fields are those of a scan whose level is 1. */
export class FittedSources {
  readonly fit: BandFit;
  /** For each of the band's frequencies, x and y of the moment of each leak that was found. */
  private readonly moments: readonly ComplexVector[];
  private readonly leaking: readonly number[];
  private readonly known = new Map<Tile, { sources: TileSources; amplitudes: RealMatrix }>();

  /** `first` is the place of the band's first frequency in the leaks' evidence. */
  constructor(fit: BandFit, leaks: readonly ViaLeak[], first: number) {
    this.fit = fit;
    this.leaking = range(leaks.length).filter((via) => leaks[via].found);
    this.moments = fit.levels.map((_, f) =>
      Float64Array.from(this.leaking.flatMap((via) => momentOf(leaks[via].evidence[first + f]))),
    );
  }

  /** What probes read of the leaks alone. */
  leakField(f: number, probes: FaceProbes): ComplexVector {
    const { frame, faceModel, expected } = this.fit.model.setup;
    const holes = holeSources(
      this.leaking.map((via) => frame.board.vias[via]),
      probes.points[2],
    );
    const field = fieldOfSites(holes.sites, momentsOf(holes, this.moments[f]), faceModel.wavenumber, probes.points);
    const level = commonLevel(expected.levels);
    return readField(probes, field).map((value) => value / level);
  }

  /** A tile's nuisance sources, and their amplitudes in standard deviations: a real and an imaginary column a frequency. */
  nuisanceOf(tile: Tile): { sources: TileSources; amplitudes: RealMatrix } {
    const known = this.known.get(tile);
    if (known) return known;
    const { model, corrected, faults } = this.fit;
    const sources = tileSources(model.setup.faceModel, model.setup.probes, tile.core);
    const [part, gaps] = [model.partOf(tile, corrected), tile.gapsAmong(faults)];
    for (const f of this.moments.keys()) {
      const leaks = this.leakField(f, sources.probes);
      for (let i = 0; i < leaks.length; i++)
        part.values[(2 * f + (i & 1)) * part.rows + (i >> 1)] -= leaks[i] * model.weights[sources.rows[i >> 1]];
    }
    const result = { sources, amplitudes: model.amplitudesOf(tile, part, gaps) };
    this.known.set(tile, result);
    return result;
  }

  /** What probes read of all the sources. */
  field(f: number, probes: FaceProbes): ComplexVector {
    const { tiles, setup } = this.fit.model;
    const total = this.leakField(f, probes);
    const level = commonLevel(setup.expected.levels);
    for (const tile of tiles) {
      const rows = Int32Array.from(
        range(probes.pointOf.length).filter((row) => tiles.length === 1 || within(tile.core, placeOf(probes, row))),
      );
      if (rows.length === 0) continue;
      const { sources, amplitudes } = this.nuisanceOf(tile);
      const { patterns, smooth, drivers } = sources;
      const local = tiles.length > 1 ? someProbes(probes, rows) : probes;
      const sizes = new Float64Array(2 * drivers.length).map(
        (_, i) => columnOf(amplitudes, 2 * f + (i & 1))[i >> 1] * deviationOf(drivers[i >> 1], setup.geometry.priors),
      );
      const edges = fieldOnMap(patterns.sites, momentsOf(patterns, sizes), setup.faceModel.wavenumber, local.points);
      const waves = fieldOfWaves(smooth, sizes.subarray(2 * patterns.columns), local.points);
      const read = readField(local, addScaled(edges, 1, waves));
      for (let i = 0; i < read.length; i++) total[2 * rows[i >> 1] + (i & 1)] += read[i] / level;
    }
    return total;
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
export interface Reconstruction {
  readonly frequency: number;
  field(probes: Dipoles): ComplexVector;
  leaks?(probes: Dipoles): ComplexVector;
}

/** One for each frequency, band after band. They hold between the scanned face and a little above the scan. */
export function reconstructions(fit: ScanFit, leaks: readonly ViaLeak[]): Reconstruction[] {
  const highest = HIGHEST * fit.placed.height;
  return fittedSources(fit, leaks).flatMap((sources) => {
    const { model, band, levels } = sources.fit;
    const local = (probes: Dipoles): FaceProbes => {
      if (probes.kinds.some((kind) => kind !== MAGNETIC))
        throw new InputError("the copper-aware method gives H alone", "Use --method rwg for E.");
      const placed = faceProbes(model.setup.frame, probes);
      if (placed.points.some((value, i) => i % 3 === 2 && (value <= 0 || value > highest))) {
        const problem = `a point lies outside the layer from the ${fit.placed.face} face to ${millimetres(highest, 2)} mm above it`;
        throw new InputError(problem, "Keep the points on the scanned side, or use --method pws further out.");
      }
      return placed;
    };
    return band.frequencies.map((frequency, f) => ({
      frequency,
      field: (probes: Dipoles) => sources.field(f, local(probes)).map((value) => value * levels[f]),
      leaks: (probes: Dipoles) => sources.leakField(f, local(probes)).map((value) => value * levels[f]),
    }));
  });
}
