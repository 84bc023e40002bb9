import type { Board, Face } from "../../board/board.js";
import { contains } from "../../board/polygon.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { type GuideField, guideFields, voltageAt } from "../guide/guide-field.js";
import { type Plates, platesOf } from "../guide/plates.js";
import type { Site } from "./kernel.js";
import { type Openings, sitesAlong, towardsCopper } from "./openings.js";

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
  /** At each frequency, as `fieldsOfSites` takes them. */
  readonly moments: readonly ComplexVector[];
}

/** `resolution` is the finest length of the source model. */
export function excitationOf(board: Board, frequencies: readonly number[], resolution: number): Excitation {
  const plates = platesOf(board, resolution / 2, Math.max(...frequencies));
  return { board, plates, frequencies, fields: guideFields(board, plates, frequencies) };
}

/** In resolutions, how far from the copper the current along its edge is centred. */
export const EDGE_OFFSET = 0.15;
/** Of the voltage at the rim, the part that shows over one face. Full-wave scans of the ports give this. */
const RIM_SHARE = 0.2;

/** The moment, in V·m, of a site on an edge that has 1 V between the plates. */
export function momentPerVolt({ outline }: Board, { x, y, length }: Site): number {
  return length * (contains(outline, [x, y]) ? 1 : RIM_SHARE);
}

export function edgeCurrents(excitation: Excitation, openings: Openings, resolution: number): EdgeCurrents {
  const { board, plates, fields } = excitation;
  const sites = openings
    .linesAround(EDGE_OFFSET * resolution)
    .flatMap((line) => sitesAlong(line, 0.75 * resolution, 0));
  const moments = fields.map((field) =>
    Float64Array.from(
      sites.flatMap((site) => {
        const { x, y } = towardsCopper(site, EDGE_OFFSET * resolution + 0.6 * plates.grid.step);
        const [[re, im], moment] = [voltageAt(plates, field, [x, y]), momentPerVolt(board, site)];
        return [re * moment, im * moment, 0, 0];
      }),
    ),
  );
  return { sites, moments };
}

/** The root mean square, over the frequencies, of the current on each edge site, in volts. */
export function edgeLevels({ sites, moments }: EdgeCurrents): Float64Array {
  return Float64Array.from(sites, ({ length }, s) => {
    const power = moments.reduce((sum, moment) => sum + moment[4 * s] ** 2 + moment[4 * s + 1] ** 2, 0);
    return Math.sqrt(power / moments.length) / length;
  });
}

/**
 * The magnetic moment in V·m, x and then y for each via, with which it would leak if it had no barrel, for a prior
 * `leak.size` of 1. The wall's current then crosses the open hole, so the moment lies along the wall and goes as that
 * current times the hole's area.
 */
export function openLeaks({ board, fields }: Excitation, index: number): ComplexVector {
  const { viaDrive } = fields[index];
  return Float64Array.from(
    board.vias.flatMap(({ diameter }, via) => {
      const scale = (diameter / 2) ** 2 / board.thickness;
      const [xRe, xIm, yRe, yIm] = viaDrive.subarray(4 * via, 4 * via + 4);
      return [scale * yRe, scale * yIm, -scale * xRe, -scale * xIm];
    }),
  );
}

export function otherFace(face: Face): Face {
  return face === "top" ? "bottom" : "top";
}
