import type { Board } from "../../src/board/board.js";
import type { ReconstructedField } from "../../src/diagnosis/fitted-sources.js";
import type { ViaLeak } from "../../src/diagnosis/leaks/search.js";
import { leaksInMaps } from "../../src/diagnosis/leaks-in-maps.js";
import { placeBoard, placeProbes } from "../../src/diagnosis/placement/pose.js";
import type { ScanFit } from "../../src/diagnosis/scan-fit.js";
import { prepareRwgOnBoard, pwsOnBoard } from "../../src/em/inverse/board-methods.js";
import type { FieldAt } from "../../src/em/sources/model.js";
import { InputError } from "../../src/runtime/errors.js";
import { option } from "../../src/runtime/option-names.js";
import type { FieldMap } from "../../src/scan/scan.js";
import { findFrequency } from "../../src/scan/select.js";

export type OtherMethod = (fit: ScanFit) => { leaks: ViaLeak[]; fields: ReconstructedField[] };

/** The thesis's reconstructions, which know nothing of the copper, and the leaks that show in their maps. */
export function otherMethod(method: "rwg" | "pws"): OtherMethod {
  const prepared = new WeakMap<object, Map<number, (map: FieldMap) => FieldAt>>();
  const solve = (board: Board, map: FieldMap, setup: object): FieldAt => {
    if (method === "pws") return pwsOnBoard(board, map);
    const ofSetup = prepared.get(setup) ?? new Map();
    const solver = ofSetup.get(map.frequency) ?? prepareRwgOnBoard(board, map);
    prepared.set(setup, ofSetup.set(map.frequency, solver));
    return solver(map);
  };
  return (fit) => {
    if (!fit.hasPhase)
      throw new InputError(`${option("method", method)} needs a scan with phase`, "Use the default method.");
    const { board, pose, maps } = fit.placed;
    const fields = fit.bands.flatMap(({ band, model }) =>
      band.frequencies.map((frequency): ReconstructedField => {
        // With the readings beside the board, which the band lacks.
        const map = findFrequency(maps, frequency) as FieldMap;
        const fieldAt = solve(placeBoard(board, pose), map, model.setup);
        return { frequency, field: (probes) => fieldAt(placeProbes(board, pose, probes)) };
      }),
    );
    return { fields, leaks: leaksInMaps(fit, fields) };
  };
}
