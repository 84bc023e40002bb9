import { cutThrough } from "../../../src/em/farfield/beam.js";
import { ellipseAt, ludwig3 } from "../../../src/em/farfield/polarisation.js";
import { powerOf, totalPower, valueTowards } from "../../../src/em/farfield/power-grid.js";
import { sphereGrid } from "../../../src/em/farfield/radiation.js";
import { DEGREE } from "../../../src/numerics/units.js";
import { type HeatMap, heatMap } from "../../../src/plot/heat-map.js";
import { type Html, html } from "../../../src/plot/html.js";
import { colourBar } from "../../../src/plot/legend.js";
import { polarChart } from "../../../src/plot/polar.js";
import { directionAt } from "../../../src/scan/coordinates.js";
import type { FarField } from "../../farfield/farfield.js";
import { columns, figure } from "../page.js";

/** Levels are shown down to this many dB below the peak. */
const DEPTH = 40;
const LEVEL = { label: "Level", unit: "dB", domain: [-DEPTH, 0] } as const;
/** A broad beam is analysed on a coarser grid than it is drawn on. */
const FEWEST_STEPS = 90;
const SOLID_STEPS = 90;
const SHADED = "Grey directions lie outside the valid region.";

/** The stretches of consecutive samples that fail a test, as first and last index. */
function failingRuns(count: number, passes: (i: number) => boolean): [number, number][] {
  const runs: [number, number][] = [];
  for (let i = 0; i < count; i++) {
    if (passes(i)) continue;
    const last = runs.at(-1);
    if (last?.[1] === i - 1) last[1] = i;
    else runs.push([i, i]);
  }
  return runs;
}

function levelOf({ beam }: FarField, power: number): number {
  return Math.max(-2 * DEPTH, 10 * Math.log10(power / beam.peak));
}

/** The two cuts through the peak, co- and cross-polar. */
function cutFigures(field: FarField): Html {
  const { beam, region, summary } = field;
  const { steps } = beam;
  const { co, cross } = ludwig3(beam.pattern, beam.axis, beam.reference);
  const angles = Array.from({ length: 2 * steps + 1 }, (_, i) => (180 * i) / steps - 180);
  const cuts = [0, 1].map((which) => {
    const cut = cutThrough(beam, which);
    // The first cut is drawn with +z upwards, and the second with the peak upwards.
    const directions = angles.map((angle) => cut(angle * DEGREE - (which === 0 ? beam.theta : 0)));
    const series = Object.entries({ "co-polar": co, ...(summary.sense && { "cross-polar": cross }) }).map(
      ([name, part]) => {
        const power = { steps, values: powerOf(part) };
        return { name, x: angles, y: directions.map((direction) => levelOf(field, valueTowards(power, direction))) };
      },
    );
    const shaded = failingRuns(angles.length, (i) => region.contains(directions[i])).map(
      ([first, last]) => [angles[first], angles[last]] as const,
    );
    const chart = polarChart({ angleLabel: which === 0 ? "θ" : "angle from the peak", radius: LEVEL, series, shaded });
    const plane =
      which === 0 ? `The plane φ = ${summary.peak_phi_deg.toFixed(0)}°` : "The plane across it, through the peak";
    return figure(chart, `${plane}. ${shaded.length > 0 ? SHADED : ""}`);
  });
  return columns(...cuts);
}

/** The total level and the axial ratio over the whole sphere. */
function sphereFigures(field: FarField): Html {
  const { pattern, steps } = field.beam;
  const [width, half] = [2 * steps, 90 / steps];
  const invalid = Array.from({ length: steps + 1 }, (_, ring) =>
    failingRuns(width, (i) => field.region.contains(directionAt(pattern.theta[ring * width], pattern.phi[i]))),
  );
  const overlay: HeatMap["overlay"] = (toPixel) => {
    const outlines = invalid.flatMap((runs, ring) =>
      runs.map(([first, last]) => {
        const [x0, y0] = toPixel((2 * first - 1) * half, (2 * ring - 1) * half);
        const [x1, y1] = toPixel((2 * last + 1) * half, (2 * ring + 1) * half);
        return `M${x0.toFixed(2)} ${y0.toFixed(2)}H${x1.toFixed(2)}V${y1.toFixed(2)}H${x0.toFixed(2)}z`;
      }),
    );
    return html`<path class="invalid" d="${outlines.join("")}" fill="#9aa0a6" fill-opacity="0.7"/>`;
  };
  const frame = {
    columns: width,
    rows: steps + 1,
    x: { label: "φ", unit: "°", domain: [-half, 360 - half] },
    y: { label: "θ", unit: "°", domain: [-half, 180 + half] },
    overlay,
  } as const;
  const levels = totalPower(pattern).map((power) => levelOf(field, power));
  const ratios = levels.map((_, i) => ellipseAt(pattern.eTheta, pattern.ePhi, i).axialRatio);
  const note = invalid.some((runs) => runs.length > 0) ? SHADED : "";
  return columns(
    figure(
      heatMap({ ...frame, values: levels, colour: LEVEL }),
      `${field.summary.sense ? "Both polarisations together" : "The level"}. ${note}`,
    ),
    field.summary.sense &&
      figure(
        heatMap({ ...frame, values: ratios, colour: { label: "Axial ratio", unit: "dB", domain: [0, DEPTH] } }),
        "Circular polarisation has an axial ratio of 0 dB.",
      ),
  );
}

/** The data of client/pattern.ts: a byte for each direction, with the level in its upper seven bits and 1 if valid. */
function solidFigure(field: FarField): Html {
  const { pattern, steps } = field.beam;
  const power = totalPower(pattern);
  const bytes = new Uint8Array(2 * SOLID_STEPS * (SOLID_STEPS + 1));
  // A cell takes the strongest of the directions that fall in it, so that no narrow lobe is lost.
  power.forEach((value, i) => {
    const [ring, column] = [Math.floor(i / (2 * steps)), i % (2 * steps)].map((line) =>
      Math.round((line * SOLID_STEPS) / steps),
    );
    const cell = 2 * SOLID_STEPS * ring + (column % (2 * SOLID_STEPS));
    const radius = Math.max(0, Math.min(127, Math.round(127 * (1 + levelOf(field, value) / DEPTH))));
    const valid = field.region.contains(directionAt(pattern.theta[i], pattern.phi[i]));
    bytes[cell] = Math.max(bytes[cell], 2 * radius + Number(valid));
  });
  const canvas = html`<canvas class="solid" width="880" height="880" tabindex="0" role="img" aria-label="The pattern in three dimensions"
 data-steps="${SOLID_STEPS}" data-levels="${Buffer.from(bytes).toString("base64")}"></canvas>`;
  return figure(
    html`<div class="plot">${canvas}${colourBar(LEVEL, "sequential")}</div>`,
    `Drag the pattern, or use the arrow keys, to turn it. ${bytes.every((byte) => byte % 2 === 1) ? "" : SHADED}`,
  );
}

export function patternFigures(field: FarField): Html[] {
  const steps = Math.max(FEWEST_STEPS, field.beam.steps);
  const beam =
    steps === field.beam.steps
      ? field.beam
      : { ...field.beam, steps, pattern: field.device.radiation().pattern(sphereGrid(steps)) };
  return [solidFigure({ ...field, beam }), cutFigures({ ...field, beam }), sphereFigures({ ...field, beam })];
}
