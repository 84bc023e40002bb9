import type { Board } from "../board/board.js";
import type { ComplexVector } from "../numerics/linalg/matrix.js";
import type { Dipoles } from "../scan/dipoles.js";
import type { FieldMap } from "../scan/scan.js";
import { findLeaks } from "./find-leaks.js";
import { reconstructions } from "./fitted-sources.js";
import { placeScan, targetOf } from "./placement/placed-scan.js";
import { AS_DRAWN } from "./placement/pose.js";
import { ScanFitter } from "./scan-fit.js";
import { INITIAL_PRIORS, withoutSlack } from "./sources/priors.js";

/** Fits the copper-aware model to one frequency of a scan, with the board where the drawing has it and the readings as they are, but for backlash. */
export function reconstructOnBoard(board: Board, map: FieldMap): (probes: Dipoles) => ComplexVector {
  const fit = new ScanFitter({ priors: withoutSlack(INITIAL_PRIORS), terms: ["backlash x", "backlash y"] }).fitInPlace(
    placeScan(targetOf(board), [map], AS_DRAWN),
    true,
  );
  return reconstructions(fit, findLeaks(fit))[0].field;
}
