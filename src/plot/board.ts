import { type BoardDraft, type Face, holesOf, type Point, type Polygon } from "../board/board.js";
import { findPorts } from "../board/feeds.js";
import { copperRings } from "../board/flatten.js";
import type { PortMark } from "./frame.js";
import { type Html, html } from "./html.js";

export const BOARD_COLOURS = { substrate: "#e6ecdf", copper: "#e3b27f", edge: "#8a5a2b", hole: "#ffffff" } as const;

/** Metres as millimetres for SVG, to a micrometre. */
export function svgMm(metres: number): number {
  return Math.round(metres * 1e6) / 1000;
}

/** The ports that the board names, or else the feeds that its copper shows. The first is driven. */
export function portsOf(board: BoardDraft): PortMark[] {
  const named = board.ports.length > 0;
  const inMm = ([x, y]: Point): Point => [svgMm(x), svgMm(y)];
  return (named ? board.ports : findPorts(board)).map(({ from, to }, i) => ({
    name: `${named ? "port" : "feed"} ${i + 1}`,
    from: inMm(from),
    to: inMm(to),
  }));
}

function pathData(rings: readonly Polygon[]): string {
  const pair = ([x, y]: Point): string => `${svgMm(x)} ${svgMm(y)}`;
  return rings.map((ring) => `M${ring.map(pair).join(" ")}Z`).join("");
}

function holesData(board: BoardDraft): string {
  const circles = holesOf(board).map(({ x, y, diameter }) => {
    const half = `a${svgMm(diameter / 2)} ${svgMm(diameter / 2)} 0 1 0 `;
    return `M${svgMm(x - diameter / 2)} ${svgMm(y)}${half}${svgMm(diameter)} 0${half}${-svgMm(diameter)} 0Z`;
  });
  return circles.join("");
}

/**
 * The substrate, copper and holes of one face as SVG, in the board's own millimetres: the caller's transform scales
 * them and turns y upwards. Lines keep their width at any scale. The "outline" style lies over a heat map, in
 * `currentColor`.
 */
export function boardLayers(board: BoardDraft, face: Face, style: "filled" | "outline" = "filled"): Html {
  const layers = [
    [pathData([board.outline]), BOARD_COLOURS.substrate],
    [pathData(copperRings(board.copper[face])), BOARD_COLOURS.copper],
    [holesData(board), BOARD_COLOURS.hole],
  ];
  const paths = layers.map(
    ([data, fill]) =>
      data && html`<path d="${data}" fill="${style === "filled" ? fill : "none"}" vector-effect="non-scaling-stroke"/>`,
  );
  const colour = style === "filled" ? BOARD_COLOURS.edge : "currentColor";
  return html`<g class="board" fill-rule="evenodd" stroke="${colour}" stroke-width="0.7" stroke-linejoin="round">${paths}</g>`;
}
