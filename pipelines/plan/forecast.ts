// What a scan would see of some vias, without making one. A leak's field is local, so the diagnosis's own sources and weights
// are laid over a window round those vias, and the work does not grow with the board.
import { groups, max, range } from "d3-array";
import type { ScanSetup } from "../../datasets/simulator.js";
import { type Board, FACES, type Face, type Hole, type Point } from "../../src/board/board.js";
import { cellCentre, gridAround } from "../../src/board/cells.js";
import { type Bounds, bounds, boxRound, contains, distance, distanceToEdge } from "../../src/board/polygon.js";
import { turned } from "../../src/board/transform.js";
import { commonLevel, probeLayout, weightsOf } from "../../src/diagnosis/fit/layout.js";
import { sourceMatrices, tileSources } from "../../src/diagnosis/fit/tile-factors.js";
import { within } from "../../src/diagnosis/fit/tiling.js";
import { type Evidence, sensitivityOf } from "../../src/diagnosis/leaks/likelihood.js";
import {
  type EdgeCurrents,
  type Excitation,
  edgeCurrents,
  edgeLevels,
  excitationOf,
  otherFace,
} from "../../src/diagnosis/sources/excitation.js";
import { expectedLeaks } from "../../src/diagnosis/sources/expected-leaks.js";
import { cableField, resolutionOf } from "../../src/diagnosis/sources/face-model.js";
import { leakPrior, TESTS } from "../../src/diagnosis/sources/faults.js";
import { fencesOf } from "../../src/diagnosis/sources/fences.js";
import { type FaceFrame, type FaceProbes, faceFrame } from "../../src/diagnosis/sources/frame.js";
import { addSoundHoles, leakSources, PATTERNS } from "../../src/diagnosis/sources/hole-sources.js";
import { addEdgeSources, NuisanceBuilder } from "../../src/diagnosis/sources/nuisance-sources.js";
import { openingsOf } from "../../src/diagnosis/sources/openings.js";
import type { Priors } from "../../src/diagnosis/sources/priors.js";
import { wavenumberAt } from "../../src/numerics/constants.js";
import { withWorkspace } from "../../src/numerics/kernels/arena.js";
import { solveTriangular } from "../../src/numerics/linalg/cholesky.js";
import { addScaled } from "../../src/numerics/linalg/entrywise.js";
import type { RealMatrix } from "../../src/numerics/linalg/matrix.js";
import { gram, multiply } from "../../src/numerics/linalg/product.js";
import { gatherRows, joined } from "../../src/numerics/linalg/vector.js";
import { factorWithNoise } from "../../src/numerics/linear-model.js";
import { InputError } from "../../src/runtime/errors.js";
import type { Test } from "../diagnosis/findings.js";

/** The field inside a board for one driven port and some frequencies. Scans of either face, at any height, share it. */
export interface Drive {
  readonly frame: FaceFrame;
  readonly excitation: Excitation;
  /** Those edges of a face that carry a current worth the name. */
  readonly edgesOf: (face: Face) => EdgeCurrents;
}

/** As in `ViaFinding`. */
export type Sensitivity = Readonly<Record<Test, number>>;

export interface Forecast {
  /** For each via: whether the coverage would count it, were it in the area. */
  readonly carrying: readonly boolean[];
  /** Whether most of those stand beside the driven line, and so are its fence and no waveguide's walls. */
  readonly isFenced: boolean;
  /** Parts some vias, by their indices, into groups that each fit one window. */
  readonly windowsOf: (vias: readonly number[]) => number[][];
  readonly sensitivities: (window: readonly number[]) => Sensitivity[];
}

/** In scan heights: the side of the square whose vias share a window, how far its probes reach past them, and its sources past those. */
const WINDOW = { core: 5, probes: 3, nuisance: 1.5 };
/** In scan heights, as in the diagnosis: readings further beside the board are not used, and closer ones are averaged. */
const READINGS = { beside: 0.3, closest: 0.5 };
/** The scan's level is taken from about so many points. */
const LEVEL_POINTS = 1500;
/** An edge with less than this share of the strongest one's current sets neither a scan's level nor its errors. */
const FAINTEST_EDGE = 0.003;
/** A line's edges carry this share of the strongest current, and its fence stands within so many thicknesses and two diameters. */
const LINE = { share: 0.3, thicknesses: 2 };
/** The diagnosis weighs no scan for a lower noise floor, and reckons its model's own error against this one. */
const LOWEST_FLOOR = 1.25e-3;
/** The peak of a full-wave scan, against which the noise is stated, is about this many times its level. */
const PEAK = 1.3;
/** Without phase, only the leak in a via's hole is sought, and this share of its power is seen. */
const WITHOUT_PHASE = 0.25;
const EVERYWHERE: Bounds = { min: [-Infinity, -Infinity], max: [Infinity, Infinity] };

function someEdges({ sites, moments }: EdgeCurrents, isKept: (site: number) => boolean): EdgeCurrents {
  const kept = range(sites.length).filter(isKept);
  return { sites: kept.map((site) => sites[site]), moments: moments.map((own) => gatherRows(own, 4, kept)) };
}

/** The board's first port is driven. */
export function driveOf(board: Board, { face, height, frequencies }: ScanSetup): Drive {
  const frame = faceFrame(board, face);
  const resolution = resolutionOf(height, frequencies);
  const excitation = excitationOf(frame.board, frequencies, resolution);
  const finest = Math.max(resolution / 4, excitation.plates.grid.step / 2);
  const known: Partial<Record<Face, EdgeCurrents>> = {};
  const strongEdges = (side: Face): EdgeCurrents => {
    const edges = edgeCurrents(excitation, openingsOf(frame.board, side, finest, resolution), resolution);
    const levels = edgeLevels(edges);
    const faintest = FAINTEST_EDGE * (max(levels) ?? 0);
    return someEdges(edges, (site) => levels[site] >= faintest);
  };
  return { frame, excitation, edgesOf: (side) => (known[side] ??= strongEdges(side)) };
}

function fencesLine({ frame: { board }, edgesOf }: Drive, carrying: readonly boolean[]): boolean {
  const [sites, levels] = [
    FACES.flatMap((face) => edgesOf(face).sites),
    joined(FACES.map((face) => edgeLevels(edgesOf(face)))),
  ];
  const weakest = LINE.share * (max(levels) ?? 0);
  const line = sites.filter((_, site) => levels[site] > weakest);
  const vias = board.vias.filter((_, via) => carrying[via]);
  const fence = vias.filter(({ x, y, diameter }) =>
    line.some((site) => distance([x, y], [site.x, site.y]) < LINE.thicknesses * board.thickness + 2 * diameter),
  );
  return 2 * fence.length > vias.length;
}

/** Hx and Hy at each place. */
function probesAt(places: readonly Point[], height: number): FaceProbes {
  return {
    points: Float64Array.from(places.flatMap(([x, y]) => [x, y, height])),
    pointOf: new Int32Array(2 * places.length).map((_, row) => row >> 1),
    directions: new Float64Array(6 * places.length).map((_, i) => Number(i % 6 === 0 || i % 6 === 4)),
  };
}

/** Dᵀ·C⁻¹·D for C = I + N·Nᵀ. Where the sources are fewer than the readings, Woodbury's identity is quicker. */
function informationOf([nuisance, leaks]: readonly RealMatrix[]): RealMatrix {
  if (nuisance.rows < nuisance.columns)
    return gram(solveTriangular(factorWithNoise(gram(nuisance, "rows"), 1), leaks), "columns");
  const factor = factorWithNoise(gram(nuisance, "columns"), 1);
  const lost = solveTriangular(factor, multiply(nuisance, leaks, { adjointA: true }));
  const information = gram(leaks, "columns");
  addScaled(information.values, -1, gram(lost, "columns").values);
  return information;
}

export function forecastOf(drive: Drive, setup: ScanSetup, priors: Priors): Forecast {
  const { face, height, hasPhase, area } = setup;
  const { excitation, edgesOf } = drive;
  const { frequencies } = excitation;
  const frame = { ...drive.frame, face };
  const { board, angle, shift } = frame;
  const edges = edgesOf(face);
  if (edges.sites.length === 0)
    throw new InputError(
      `the ${face} face has no copper`,
      "Scan the other face, or name the layer that is the ground.",
    );
  const resolution = resolutionOf(height, frequencies);
  const wavenumber = wavenumberAt(frequencies.reduce((a, b) => a + b) / frequencies.length);
  const model = { frame, excitation, edges, height, resolution, wavenumber };
  const step = Math.max(setup.step, READINGS.closest * height);
  const isRead = (place: Point): boolean =>
    (!area || within(area, turned([place[0] - shift[0], place[1] - shift[1]], -angle), setup.margin + step / 2)) &&
    (contains(board.outline, place) ||
      distanceToEdge(board.outline, place) < Math.min(setup.margin, READINGS.beside * height));
  const placesOver = (part: readonly Point[], spacing: number, margin: number): Point[] => {
    const grid = gridAround(part, spacing, margin);
    return range(grid.columns * grid.rows)
      .map((cell) => cellCentre(grid, cell))
      .filter(isRead);
  };

  const inFrame = (place: Point): Point =>
    turned(place, angle).map((value, axis) => value + shift[axis]) as [number, number];
  const scanned = area ? boxRound([area.min, area.max]).map(inFrame) : board.outline;
  const { min: low, max: high } = bounds(scanned);
  const wide = Math.max(step, Math.sqrt(((high[0] - low[0]) * (high[1] - low[1])) / LEVEL_POINTS));
  const { levels, scale } = probeLayout(model, probesAt(placesOver(scanned, wide, setup.margin), height));
  const leaks = expectedLeaks(
    excitation,
    levels.map((level) => commonLevel(levels) / level),
  );
  const fences = fencesOf(
    board,
    edges,
    leaks.map(({ carriesCurrent }) => carriesCurrent),
  );
  const noise = (PEAK * setup.noiseFloor * setup.step) / step;
  const floor = Math.hypot(noise, priors["model.error"] * Math.max(noise, LOWEST_FLOOR));

  const sensitivities = (window: readonly number[]): Sensitivity[] => {
    const vias = window.map((via) => board.vias[via]);
    const core = bounds(vias.map(({ x, y }) => [x, y]));
    const probes = probesAt(placesOver([core.min, core.max], step, WINDOW.probes * height), height);
    if (probes.pointOf.length === 0) return vias.map(() => ({ open: 0, cracks: 0 }));
    const reach = (WINDOW.probes + WINDOW.nuisance + 0.5) * height;
    const isNear = ({ x, y }: Pick<Hole, "x" | "y">): boolean => within(core, [x, y], reach);
    const nearby = (all: EdgeCurrents): EdgeCurrents => someEdges(all, (site) => isNear(all.sites[site]));
    const openings = openingsOf(board, face, resolution / 2, reach + resolution, [core.min, core.max]);
    const near = nearby(edgeCurrents(excitation, openings, resolution));
    const nuisance = new NuisanceBuilder();
    addEdgeSources(nuisance, board, openings, near, model);
    const holes = {
      vias: board.vias.filter(isNear),
      unplatedHoles: board.unplatedHoles.filter(isNear),
      componentHoles: board.componentHoles?.filter(isNear),
    };
    addSoundHoles(
      nuisance,
      { ...excitation, board: { ...board, ...holes } },
      { near, far: nearby(edgesOf(otherFace(face))) },
      { height, resolution, cable: cableField(wavenumber, height) },
    );
    const local = {
      ...model,
      frame: { ...frame, board: { ...board, vias } },
      nuisance: nuisance.build(),
      leaks: leakSources(excitation, near, height, vias),
    };
    const weights = weightsOf(probeLayout({ ...model, edges: nearby(edges) }, probes, scale), floor, priors);
    const sources = tileSources(local, probes, EVERYWHERE, priors, { nuisance: WINDOW.nuisance, vias: Infinity });
    const { rows, values } = withWorkspace((space) =>
      informationOf(sourceMatrices(space, local, sources, weights, commonLevel(levels))),
    );
    return window.map((via, v) => {
      const information = range(PATTERNS ** 2).map((at) => {
        const [i, j] = [at % PATTERNS, Math.floor(at / PATTERNS)];
        const share = hasPhase ? 1 : Math.max(i, j) < 2 ? WITHOUT_PHASE : 0;
        return share * values[PATTERNS * v + i + (PATTERNS * v + j) * rows];
      });
      const evidence = frequencies.map(
        (_, f): Evidence => ({
          information,
          side: new Array(2 * PATTERNS).fill(0),
          isReal: false,
          phasor: [0, 0],
          priorOf: (fault, phasor) => leakPrior(leaks[via], f, fault, phasor, priors),
        }),
      );
      return {
        open: sensitivityOf(evidence, TESTS.open, priors),
        cracks: sensitivityOf(evidence, TESTS.cracks, priors),
      };
    });
  };
  const squareOf = (via: number): string =>
    [board.vias[via].x, board.vias[via].y].map((at) => Math.floor(at / (WINDOW.core * height) + 1e-6)).join();
  const carrying = leaks.map(({ carriesCurrent }, via) => carriesCurrent && !fences[via]);
  return {
    carrying,
    get isFenced() {
      return fencesLine(drive, carrying);
    },
    windowsOf: (vias) => groups(vias, squareOf).map(([, window]) => window),
    sensitivities,
  };
}
