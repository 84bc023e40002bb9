import type { Board, Face } from "../../board/board.js";
import { wavenumberAt } from "../../numerics/constants.js";
import { joined } from "../../numerics/linalg/vector.js";
import { cached, fingerprint } from "../../runtime/cache.js";
import { rememberLast } from "../../runtime/remember.js";
import type { Dipoles } from "../../scan/dipoles.js";
import { type ExpectedLeak, expectedLeaks } from "../sources/expected-leaks.js";
import { cableField, type FaceModel, faceModel } from "../sources/face-model.js";
import { fencesOf } from "../sources/fences.js";
import { type FaceFrame, type FaceProbes, faceFrame, faceProbes } from "../sources/frame.js";
import type { Band } from "./band.js";
import { type Footprint, footprintsOf } from "./footprints.js";
import { commonLevel, type ProbeLayout, probeLayout } from "./layout.js";
import { type Stencils, stencilsOf } from "./stencils.js";

/** All that a source model depends on. */
export interface SetupGeometry extends Pick<Band, "frequencies" | "components"> {
  /** With its driven port first. */
  readonly board: Board;
  readonly face: Face;
  readonly height: number;
  /** In the board's own frame. */
  readonly probes: Dipoles;
  /** x, y and height of each probe along the scanner's axes, in scan heights and about the board's centre. */
  readonly places: Float64Array;
  /** For tests of the tiling. */
  readonly tileReadings?: number;
}

/** The part of a source model that does not depend on the noise. */
export interface Expectations {
  readonly leaks: readonly ExpectedLeak[];
  /** As `fencesOf` gives them. */
  readonly fences: readonly boolean[];
  /** As in `ProbeLayout`. */
  readonly depths: Float64Array;
  readonly levels: readonly number[];
  /** Its `fields`, end to end. */
  readonly fields: Float32Array;
  /** The step of the guide model's grid over the one that it should have. */
  readonly coarsening: number;
}

/** A board that is placed anew keeps its face. */
const faceModelOf = rememberLast((...given: Parameters<typeof faceModel>) =>
  cached(["face", given], () => faceModel(...given)),
);

/** A design under a set of probes. Its parts are built when first asked for, or read from the disk. */
export class Setup {
  readonly geometry: SetupGeometry;
  /** Of the geometry, for the cache. */
  readonly key: string;
  readonly frame: FaceFrame;
  readonly probes: FaceProbes;
  readonly expected: Expectations;
  readonly stencils: Stencils;
  readonly footprints: readonly Footprint[];
  private face?: FaceModel;
  private laidOut?: ProbeLayout;

  constructor(geometry: SetupGeometry) {
    const { board, face, probes, components, places } = geometry;
    this.geometry = geometry;
    this.key = fingerprint(geometry);
    this.frame = faceFrame(board, face);
    this.probes = faceProbes(this.frame, probes);
    this.footprints = cached(["footprints", this.key], () => footprintsOf(this.frame, this.probes, geometry.height));
    this.stencils = cached(["stencils", components, places], () => stencilsOf(geometry, places));
    this.expected = cached(["expected", this.key], () => {
      const { excitation, edges } = this.faceModel;
      const { depths, levels, fields } = this.layout;
      const leaks = expectedLeaks(
        excitation,
        levels.map((level) => commonLevel(levels) / level),
      );
      return {
        leaks,
        fences: fencesOf(
          excitation.board,
          edges,
          leaks.map(({ carriesCurrent }) => carriesCurrent),
        ),
        depths,
        fields: new Float32Array(joined(fields)),
        levels,
        coarsening: excitation.plates.coarsening,
      };
    });
  }

  get faceModel(): FaceModel {
    const { board, face, height, frequencies } = this.geometry;
    this.face ??= faceModelOf(board, face, height, frequencies);
    return this.face;
  }

  get layout(): ProbeLayout {
    this.laidOut ??= probeLayout(this.faceModel, this.probes);
    return this.laidOut;
  }

  /** Whether feeds or slots on this face set the scan's level, rather than the cables and the board's edges. */
  get showsFeeds(): boolean {
    const { frequencies, height } = this.geometry;
    return this.expected.levels[0] > 3 * cableField(wavenumberAt(frequencies[0]), height);
  }
}
