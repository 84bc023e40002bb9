import { encode } from "fast-png";
import { type Ramp, type Rgb, rampColours } from "./palettes.js";

/** Cells in rows, x fastest, with the lowest y first. */
export interface Raster {
  readonly columns: number;
  readonly rows: number;
  readonly values: ArrayLike<number>;
}

/** Finer steps than these cannot be told apart, and compress worse. */
const LEVELS = 128;

/** A PNG data URL with a pixel for each cell and y upwards. Values index `palette`; NaN is transparent. */
export function paletteImage({ columns, rows, values }: Raster, palette: readonly Rgb[]): string {
  const data = new Uint8Array(columns * rows);
  for (let i = 0; i < data.length; i++) {
    const pixel = (rows - 1 - Math.floor(i / columns)) * columns + (i % columns);
    data[pixel] = Number.isNaN(values[i]) ? 0 : values[i] + 1;
  }
  const colours = [[0, 0, 0, 0], ...palette.map((rgb) => [...rgb, 255])];
  const png = encode({ width: columns, height: rows, data, depth: 8, channels: 1, palette: colours });
  return `data:image/png;base64,${Buffer.from(png).toString("base64")}`;
}

/** As `paletteImage`, coloured by a ramp. Values outside the domain take the colour of its end. */
export function rampImage(raster: Raster, [low, high]: readonly [number, number], ramp: Ramp): string {
  const scale = (LEVELS - 1) / (high - low || 1);
  const values = new Float32Array(raster.values.length);
  for (let i = 0; i < values.length; i++)
    values[i] = Math.min(LEVELS - 1, Math.max(0, Math.round((raster.values[i] - low) * scale)));
  return paletteImage({ ...raster, values }, rampColours(ramp, LEVELS));
}
