import type { Board, Face } from "../../src/board/board.js";
import { bounds } from "../../src/board/polygon.js";
import type { Inspection } from "../../src/diagnosis/aperture/inspection.js";
import { Inspector } from "../../src/diagnosis/aperture/inspector.js";
import { leaksInMaps } from "../../src/diagnosis/aperture/map-leaks.js";
import { placeProbes } from "../../src/diagnosis/aperture/placement.js";
import { fieldOfFit } from "../../src/diagnosis/aperture/reconstruct.js";
import { notConverged } from "../../src/diagnosis/aperture/register.js";
import type { FieldAt } from "../../src/em/sources/model.js";
import { resonanceWarnings } from "../../src/scan/probes/resonance.js";
import type { Scan } from "../../src/scan/scan.js";
import { type Doubts, findDoubts } from "./doubts.js";
import { checkGolden, goldenReadings } from "./golden.js";
import type { AnalysisOptions } from "./options.js";
import { createSighter, type Sighting } from "./sighting.js";

/** All that a scan says, before any classifier. */
export interface Analysis {
  /** As it was drawn. */
  readonly board: Board;
  /** The face of that board that was scanned. */
  readonly face: Face;
  readonly sighting: Sighting;
  readonly inspection: Inspection;
  /** For each of the sighting's maps: the reconstructed H at probes in the drawn board's frame. */
  readonly fields: readonly FieldAt[];
  readonly doubts: Doubts;
  readonly warnings: readonly string[];
}

export interface Analyser {
  analyse(scan: Scan): Analysis;
  /** Frees the factorisations. They are read or built again for the next scan. */
  release(): void;
}

function groundWarnings({ board, height, maps }: Sighting, ground: AnalysisOptions["arrayGround"]): string[] {
  if (!ground) return [];
  const { min, max } = bounds(board.outline);
  const [length, width] = [Math.min(max[0] - min[0], ground.width), Math.min(max[1] - min[1], ground.length)];
  return resonanceWarnings(
    { length, width, gap: ground.gap ?? height },
    maps.map(({ frequency }) => frequency),
  );
}

/** The copper-aware fit runs with every method, since it is what shows whether a scan can be believed. */
export async function createAnalyser(board: Board, options: AnalysisOptions = {}): Promise<Analyser> {
  const { method = "aperture" } = options;
  const sight = createSighter(board, options);
  // A registered board lies on a grid of its own, which no later scan would find in the cache.
  const inspector = new Inspector({ cache: !options.register });
  const reconstruct = method === "aperture" ? undefined : (await import("./other-methods.js")).reconstructor(method);
  const golden = (options.golden ?? []).map((scan, i, all) =>
    checkGolden(scan, all.length > 1 ? `golden scan ${i + 1}` : "the golden scan", (given) => {
      const sighting = sight(given);
      return [sighting, inspector.inspect(sighting)];
    }),
  );
  return {
    analyse(scan) {
      const sighting = sight(scan);
      const { fits, leaks } = inspector.inspect(sighting, (map, layout) =>
        golden.map((one) => goldenReadings(one, sighting, map, layout)),
      );
      const placed = sighting.maps.map(
        (map, f): FieldAt =>
          reconstruct?.(sighting.board, map, fits[f].system.layout) ?? ((probes) => fieldOfFit(fits[f], probes)),
      );
      const inspection = { fits, leaks: reconstruct ? leaksInMaps(fits, placed) : leaks };
      const doubts = findDoubts(sighting, { fits, leaks });
      if (options.register && doubts.unexplained.length > 0) throw notConverged();
      return {
        board,
        face: sighting.pose.flipped === (sighting.face === "top") ? "bottom" : "top",
        sighting,
        inspection,
        fields: placed.map((fieldAt) => (probes) => fieldAt(placeProbes(board, sighting.pose, probes))),
        doubts,
        warnings: [
          ...(sighting.board.warnings ?? []),
          ...sighting.warnings,
          ...golden.flatMap(({ warnings }) => warnings),
          ...(reconstruct && golden.length > 0 ? [`The ${method} method makes no use of a golden scan.`] : []),
          ...groundWarnings(sighting, options.arrayGround),
        ],
      };
    },
    release: () => inspector.release(),
  };
}
