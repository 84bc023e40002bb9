/** Okabe and Ito's colours, which stay distinct under the common colour blindnesses. */
export const COLOURS = {
  blue: "#0072b2",
  vermilion: "#d55e00",
  green: "#009e73",
  purple: "#cc79a7",
  orange: "#e69f00",
  sky: "#56b4e9",
  black: "#000000",
  yellow: "#f0e442",
} as const;

/** The order in which series take their colours. */
export const SERIES_COLOURS: readonly string[] = Object.values(COLOURS);

export type Rgb = readonly [red: number, green: number, blue: number];

/** Evenly spaced stops: `sequential` (viridis) for levels, `cyclic` for phase. */
export const RAMPS = {
  sequential: ["#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725"],
  cyclic: ["#e2d9e2", "#6276ba", "#2f1436", "#b25652", "#e2d9e2"],
} as const;
export type Ramp = keyof typeof RAMPS;

export function parseColour(hex: string): Rgb {
  const value = Number.parseInt(hex.slice(1), 16);
  return [value >> 16, (value >> 8) & 255, value & 255];
}

/** `count` colours from the low end of a ramp to its high end. */
export function rampColours(ramp: Ramp, count: number): Rgb[] {
  const stops = RAMPS[ramp].map(parseColour);
  return Array.from({ length: count }, (_, i): Rgb => {
    const position = (i / (count - 1)) * (stops.length - 1);
    const below = Math.min(Math.floor(position), stops.length - 2);
    const mix = (c: number): number =>
      Math.round(stops[below][c] + (position - below) * (stops[below + 1][c] - stops[below][c]));
    return [mix(0), mix(1), mix(2)];
  });
}
