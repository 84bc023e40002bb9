import type { Board, Via } from "../../../src/board/board.js";
import { svgMm } from "../../../src/plot/board.js";
import { frameAxes, frameSvg } from "../../../src/plot/frame.js";
import { type Html, html } from "../../../src/plot/html.js";
import type { ViaResult, ViaStatus } from "../../diagnosis/result.js";
import { type Cell, columns, figure, paragraph, section, table } from "../blocks.js";
import { boardFrame, boardTransform, fitViewport, markAt, portsAndNames } from "./board-frame.js";
import { percent } from "./symbols.js";
import { drawingOf, mapExtent } from "./viewer.js";

/** In how many units of a lot a via had each status. */
export interface ViaTally extends Readonly<Record<ViaStatus, number>> {
  readonly via: Via;
}

/** Counts the statuses of a lot's vias, one unit at a time. */
export class ViaTallies {
  readonly #byId: Map<string, { via: Via } & Record<ViaStatus, number>>;

  constructor({ vias }: Board) {
    this.#byId = new Map(vias.map((via) => [via.id, { via, defective: 0, untested: 0, sound: 0 }]));
  }

  get all(): ViaTally[] {
    return [...this.#byId.values()];
  }

  add(vias: readonly Pick<ViaResult, "id" | "status">[]): void {
    for (const { id, status } of vias) {
      const tally = this.#byId.get(id);
      if (tally) tally[status]++;
    }
  }
}

const LARGEST_RADIUS = 8;
const NAMED_ON_MAP = 12;
const BAR_WIDTH = 70;

function failureMap(board: Board, failing: readonly ViaTally[]): Html {
  const viewport = fitViewport(mapExtent(board), 440, 320);
  const frame = boardFrame(viewport);
  const marks = failing.map(({ via, defective }) => ({
    name: via.id,
    xMm: svgMm(via.x),
    yMm: svgMm(via.y),
    radius: Math.max(2, LARGEST_RADIUS * Math.sqrt(defective / failing[0].defective)),
  }));
  const discs = marks.map(({ name, xMm, yMm, radius }) => {
    const disc = html`<circle class="failures" r="${radius.toFixed(1)}"><title>${name}</title></circle>`;
    return markAt(frame, xMm, yMm, disc);
  });
  const names = portsAndNames(frame, drawingOf(board).ports, marks.slice(0, NAMED_ON_MAP));
  const copper = html`<g transform="${boardTransform(viewport)}">${drawingOf(board).top}</g>`;
  return html`<div class="plot" id="lot-map">${frameSvg(frame, "Where vias fail", [copper, discs, names, frameAxes(frame)])}</div>`;
}

/** Which vias fail most often across the lot, and where they lie. */
export function viaFailuresSection(board: Board, tallies: readonly ViaTally[]): Html {
  const title = "Vias that fail most often";
  const failing = tallies.filter(({ defective }) => defective > 0).sort((a, b) => b.defective - a.defective);
  if (failing.length === 0) return section(title, paragraph("No via was found defective."));
  const rateOf = ({ defective, sound }: ViaTally): number => defective / (defective + sound);
  const highest = Math.max(...failing.map(rateOf));
  const rows = failing.map((tally): Cell[] => {
    const bar = html`<span class="bar" style="width:${Math.ceil((BAR_WIDTH * rateOf(tally)) / highest)}px"></span>`;
    const rate = { content: html`<span class="rate">${bar}${percent(rateOf(tally))}</span>`, sortBy: rateOf(tally) };
    return [tally.via.id, svgMm(tally.via.diameter), tally.defective, tally.defective + tally.sound, rate];
  });
  const heads = ["Via", { label: "Drill", unit: "mm" }, "Defective", "Tested", "Rate"];
  const caption =
    "A disc's area is in proportion to the units in which that via was defective. Failures that keep to one place or " +
    "one drill size point at the drill; scattered ones at the plating bath.";
  return section(title, columns(figure(failureMap(board, failing), caption), table(heads, rows, "failures")));
}
