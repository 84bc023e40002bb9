import { max, sum } from "d3-array";
import type { ModeFit } from "../../../src/em/inverse/mode-fit.js";
import { powersOf } from "../../../src/em/modes/modes.js";
import type { ComplexVector } from "../../../src/numerics/linalg/matrix.js";
import { joined } from "../../../src/numerics/linalg/vector.js";
import { extent } from "../../../src/plot/axis.js";
import { lineChart } from "../../../src/plot/charts.js";
import { heatMap } from "../../../src/plot/heat-map.js";
import type { Html } from "../../../src/plot/html.js";
import { readingsOf } from "../../../src/scan/readings.js";
import type { FieldMap } from "../../../src/scan/scan.js";
import type { SourceDetail } from "../../reconstruct/model.js";
import { canvasOf, levelsDb, paint, paintLevels } from "../canvas.js";
import { columns, figure } from "../page.js";

/** In dB: the span of the residual's colours, and of the spectrum's. */
const DEPTH = { residual: 30, spectrum: 80 };

export function residualFigures(map: FieldMap, missed: ComplexVector): Html {
  const { values, pointIndex } = readingsOf(map);
  const [measured, left] = [values, missed].map((field) => {
    const sizes = new Float64Array(map.points.length / 3);
    pointIndex.forEach((point, row) => {
      sizes[point] = Math.hypot(sizes[point], field[2 * row], field[2 * row + 1]);
    });
    return sizes;
  });
  const peak = extent(measured)[1];
  const canvas = canvasOf(map, measured.indexOf(peak));
  const [scan, residual] = [levelsDb(measured, peak), levelsDb(left, peak)];
  const top = 5 * Math.ceil(extent(residual)[1] / 5);
  return columns(
    figure(paintLevels(canvas, scan, "Scan"), `The scan, against its peak.${canvas.note}`),
    figure(
      paint(canvas, residual, { colour: { label: "Residual", unit: "dB", domain: [top - DEPTH.residual, top] } }),
      "What the sources leave, against the same peak. Noise is speckled; a shape is field that they cannot make.",
    ),
  );
}

export async function curveFigure({ curve, chosen }: SourceDetail): Promise<Html> {
  const residuals = curve.map(({ residual }) => 100 * residual);
  const chart = await lineChart({
    x: { label: "Residual", unit: "%", log: true },
    y: { label: "Relative size of the sources", unit: "", log: true },
    series: [
      { name: "all weights", x: residuals, y: curve.map(({ size }) => size / chosen.size) },
      { name: "chosen fit", x: extent(residuals), y: [1, 1] },
    ],
  });
  return figure(
    chart,
    "The L-curve. The weight falls from right to left, and the chosen fit lies where the lines cross.",
  );
}

/** The power in each degree of the spherical waves, and in each degree and order. */
export async function spectrumFigures({ expansion, modes, boxDegree }: ModeFit): Promise<Html> {
  const total = sum(expansion.power);
  const level = (watts: number): number => 10 * Math.log10(watts / total);
  const degrees = expansion.power.map((_, n) => n).slice(1);
  const [power, noise] = [expansion.power, expansion.noise].map((powers) => powers.slice(1).map(level));
  const domain = [Math.max(-1.5 * DEPTH.spectrum, Math.floor(extent(power)[0]) - 10), 0] as const;
  const chart = await lineChart({
    x: { label: "Degree n", unit: "" },
    y: { label: "Share of the power", unit: "dB", domain },
    series: [
      { name: "measured", x: degrees, y: power },
      { name: "noise", x: degrees, y: noise },
      { name: "last kept", x: [modes.degree, modes.degree], y: domain },
      ...(boxDegree && boxDegree <= degrees.length
        ? [{ name: "the box's limit", x: [boxDegree, boxDegree], y: domain }]
        : []),
    ],
  });
  const powers = powersOf(expansion.modes).slice(1);
  const half = powers[0].length / 2;
  const values = joined(powers).map((watts) => (watts > 0 ? level(watts) : Number.NaN));
  const top = 5 * Math.ceil((max(values) ?? 0) / 5);
  const map = heatMap({
    columns: 2 * half,
    rows: powers.length,
    values,
    x: { label: "Order m", unit: "", domain: [-half, half] },
    y: { label: "Degree n", unit: "", domain: [0.5, powers.length + 0.5] },
    colour: { label: "Share of the power", unit: "dB", domain: [top - DEPTH.spectrum, top] },
  });
  return columns(
    figure(
      chart,
      "The mode spectrum. It should fall to the noise by the box's limit; power beyond that is not the antenna's.",
    ),
    figure(map, "The same by degree and order, TE and TM together."),
  );
}
