import { type Frame, toPixel } from "../../../src/plot/frame.js";
import { type Html, html } from "../../../src/plot/html.js";

export interface NamedMark {
  readonly name: string;
  readonly xMm: number;
  readonly yMm: number;
  /** Of the mark, in pixels. */
  readonly radius: number;
}

/** Of a name as the page's style sets it, in pixels. */
const LETTER_WIDTH = 9.5;
const LINE_HEIGHT = 14;

/** Writes each name above its mark, or else below. Earlier names go first, and one with no room is left out. */
export function viaNames(frame: Frame, marks: readonly NamedMark[]): Html[] {
  const placed: { name: string; x: number; y: number }[] = [];
  for (const { name, xMm, yMm, radius } of marks) {
    const [x, centre] = toPixel(frame, xMm, yMm);
    const isFree = (y: number): boolean =>
      placed.every(
        (other) =>
          Math.abs(other.y - y) >= LINE_HEIGHT ||
          Math.abs(other.x - x) >= (LETTER_WIDTH * (other.name.length + name.length + 1)) / 2,
      );
    const y = [centre - radius - 12, centre + radius + 12].find(
      (y) => y > LINE_HEIGHT / 2 && y < frame.height - LINE_HEIGHT / 2 && isFree(y),
    );
    if (y !== undefined && x > 0 && x < frame.width && centre > 0 && centre < frame.height) placed.push({ name, x, y });
  }
  return placed.map(
    ({ name, x, y }) => html`<text class="via-name" x="${x.toFixed(1)}" y="${y.toFixed(1)}" dy="4.5">${name}</text>`,
  );
}
