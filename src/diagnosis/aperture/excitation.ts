import type { Board, Face } from "../../board/board.js";
import { contains } from "../../board/polygon.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { cached } from "../../runtime/cache.js";
import { type GuideField, guideField, voltageAt } from "../guide/guide-field.js";
import { type Plates, platesOf } from "../guide/plates.js";
import type { Site } from "./kernel.js";
import { linesAround, type Openings, sitesAlong, towardsCopper } from "./openings.js";

/** What the guide model expects inside a sound board, at each frequency, for 1 V at the driven port. */
export interface Excitation {
  readonly board: Board;
  readonly plates: Plates;
  readonly frequencies: readonly number[];
  readonly fields: readonly GuideField[];
}

/** The magnetic current that the voltage between the plates drives along the copper edges of a face. */
export interface EdgeCurrents {
  readonly sites: readonly Site[];
  /** At each frequency, as `fieldOfSites` takes them. */
  readonly moments: readonly ComplexVector[];
}

/** `grain` is the finest length that the source model resolves. */
export function excitationOf(board: Board, frequencies: readonly number[], grain: number): Excitation {
  const plates = platesOf(board, grain / 2);
  const { thickness, permittivity, lossTangent, vias } = board;
  const fields = frequencies.map((frequency) =>
    cached(["guide", plates, thickness, permittivity, lossTangent, vias, frequency], () =>
      guideField(board, plates, frequency),
    ),
  );
  return { board, plates, frequencies, fields };
}

/** In grains, how far from the copper the current along its edge is centred. */
export const EDGE_OFFSET = 0.15;
/** Of the voltage at the rim, the part that shows over one face. Full-wave scans of the ports give this. */
const RIM_SHARE = 0.2;

export function edgeCurrents(excitation: Excitation, openings: Openings, grain: number): EdgeCurrents {
  const { board, plates, fields } = excitation;
  const sites = linesAround(openings, EDGE_OFFSET * grain).flatMap((line) => sitesAlong(line, 0.75 * grain, 0));
  const moments = fields.map((field) =>
    Float64Array.from(
      sites.flatMap((site) => {
        const { x, y } = towardsCopper(site, EDGE_OFFSET * grain + 0.6 * plates.grid.step);
        const length = site.length * (contains(board.outline, [site.x, site.y]) ? 1 : RIM_SHARE);
        const [re, im] = voltageAt(plates, field, [x, y]);
        return [re * length, im * length, 0, 0];
      }),
    ),
  );
  return { sites, moments };
}

/**
 * The magnetic moment in V·m, x and then y for each via, with which it would leak if it had no barrel. The wall's
 * current then crosses the open hole, so the moment lies along the wall and goes as that current times the hole's area.
 * The factor is the median over the full-wave boards.
 */
export function openLeaks({ board, fields }: Excitation, index: number): ComplexVector {
  const { viaDrive } = fields[index];
  return Float64Array.from(
    board.vias.flatMap(({ diameter }, via) => {
      const scale = (0.15 * (diameter / 2) ** 2) / board.thickness;
      const [xRe, xIm, yRe, yIm] = viaDrive.subarray(4 * via, 4 * via + 4);
      return [-scale * yRe, -scale * yIm, scale * xRe, scale * xIm];
    }),
  );
}

export function otherFace(face: Face): Face {
  return face === "top" ? "bottom" : "top";
}
