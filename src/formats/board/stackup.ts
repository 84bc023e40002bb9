import { sum } from "d3-array";
import { type Board, type Cover, FACES, type Face, type Polygon } from "../../board/board.js";
import { pointsOver } from "../../board/polygon.js";
import { rounded, toMillimetres } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { option, optionName } from "../../runtime/option-names.js";
import type { BoardLayout, Span, Stackup, Substrate } from "./common/layout.js";

/** Of most boards, in metres. */
const USUAL_THICKNESS = 0.0016;

/** The guide's two sheets, by their indices. The top's is the greater on a board that the options turn over. */
export type Guide = Readonly<Record<Face, number>>;

export function spanOf({ top, bottom }: Guide): Span {
  return [Math.min(top, bottom), Math.max(top, bottom)];
}

/**
 * The dielectric layers between two sheets of copper as one. Their field is normal to them, so they add like
 * capacitors in series. Whatever one layer lacks is unknown for the whole.
 */
function combined(layers: readonly Substrate[]): Substrate {
  const total = (term: (layer: Required<Substrate>) => number): number =>
    layers.reduce((subtotal, { thickness = NaN, permittivity = NaN, lossTangent = NaN }) => {
      return subtotal + term({ thickness, permittivity, lossTangent });
    }, 0);
  const known = (value: number): number | undefined =>
    layers.length > 0 && Number.isFinite(value) ? rounded(value) : undefined;
  const thickness = total((layer) => layer.thickness);
  const elastance = total((layer) => layer.thickness / layer.permittivity);
  const loss = total((layer) => (layer.lossTangent * layer.thickness) / layer.permittivity);
  return {
    thickness: known(thickness) || undefined,
    permittivity: known(thickness / elastance) || undefined,
    lossTangent: known(loss / elastance),
  };
}

/** The plies between two sheets; none if the stack-up does not match the sheets. */
function pliesBetween({ stackup: { plies }, sheets }: BoardLayout, [first, last]: Span): Stackup["plies"] {
  if (last - first === sheets.length - 1) return plies;
  const coppers = plies.flatMap(({ isCopper }, index) => (isCopper ? [index] : []));
  return coppers.length === sheets.length ? plies.slice(coppers[first] + 1, coppers[last]) : [];
}

function dielectricBetween(layout: BoardLayout, span: Span): Substrate {
  return combined(pliesBetween(layout, span).filter(({ isCopper }) => !isCopper));
}

/** Of the finished board in metres, if the options or the files state it. */
function statedThickness(layout: BoardLayout): number | undefined {
  const { boardThicknessMm } = layout.options;
  if (boardThicknessMm !== undefined) return boardThicknessMm / 1000;
  return layout.stackup.thickness ?? dielectricBetween(layout, [0, layout.sheets.length - 1]).thickness;
}

/** Whether the thickness that the options give leaves no room for layers outside the guide. */
export function givesWholeThickness(layout: BoardLayout): boolean {
  return (layout.options.thicknessMm ?? 0) / 1000 > 0.9 * (statedThickness(layout) ?? USUAL_THICKNESS);
}

/**
 * The dielectric between the guide's sheets. Without a stack-up, it gets its share of the whole board's thickness,
 * unless the options name an inner layer: whoever does so knows better.
 */
export function substrateOf(layout: BoardLayout, guide: Guide): Substrate {
  const [first, last] = spanOf(guide);
  const [substrate, whole] = [dielectricBetween(layout, [first, last]), statedThickness(layout)];
  const share = (last - first) / (layout.sheets.length - 1);
  const isNamed = (layout.named.top ?? layout.named.bottom) !== undefined;
  if (substrate.thickness || layout.options.thicknessMm || !whole || (share < 1 && isNamed)) return substrate;
  const thickness = rounded(share * whole, share < 1 ? 3 : 6);
  const source = share < 1 ? "a guess, the guide's equal share of the whole board" : "that of the whole board";
  const remedy = `Give ${option("thicknessMm")} if the substrate differs.`;
  layout.warn(`The thickness is ${source}, ${toMillimetres(thickness)} mm, as the files have no stack-up. ${remedy}`);
  return { thickness };
}

/** The thickness of each layer outside the guide, where no stack-up gives it: an equal share of what the guide leaves. */
function sharedThickness(layout: BoardLayout, inside: number): number {
  const { options, warn } = layout;
  const [gaps, whole] = [layout.sheets.length - 1, statedThickness(layout) ?? USUAL_THICKNESS];
  const own = options.thicknessMm ? options.thicknessMm / 1000 : (whole * inside) / gaps;
  if (options.boardThicknessMm && own >= whole) {
    const problem = "the guide is as thick as the whole board, though layers lie outside it";
    throw new InputError(problem, `Give the guide's own ${option("thicknessMm")}.`, {
      place: optionName("boardThicknessMm"),
    });
  }
  const each =
    givesWholeThickness(layout) && !options.boardThicknessMm ? own / inside : (whole - own) / (gaps - inside);
  const total = own + each * (gaps - inside);
  const warning =
    `The files have no stack-up, so the board is taken as ${Number((total * 1000).toFixed(3))} mm thick, in equal layers ` +
    `outside the guide. ${option("boardThicknessMm")} and ${option("thicknessMm")} set this.`;
  if (!options.boardThicknessMm || !options.thicknessMm) warn(warning);
  return each;
}

/** What lies between each face of the guide and the air. */
export function coverOf(layout: BoardLayout, guide: Guide, outline: Polygon): Pick<Board, "cover"> {
  const { sheets } = layout;
  const [first, last] = spanOf(guide);
  const cover: Partial<Record<Face, Cover>> = {};
  for (const face of FACES) {
    const span: Span = guide[face] === first ? [0, first] : [last, sheets.length - 1];
    const over = sheets.filter((_, index) => index >= span[0] && index <= span[1] && index !== guide[face]);
    if (over.length === 0) continue;
    const points = pointsOver(outline);
    // A layer that cannot be read may be a plane.
    const planes = over
      .filter((sheet) => sheet.artwork.shareOf(points) > 0.5 || sheet.fault)
      .map(({ name = "" }) => name);
    const thickness = dielectricBetween(layout, span).thickness
      ? sum(pliesBetween(layout, span), (ply) => ply.thickness)
      : sharedThickness(layout, last - first) * over.length;
    cover[face] = { thickness: rounded(thickness), planes };
  }
  return cover.top || cover.bottom ? { cover } : {};
}
