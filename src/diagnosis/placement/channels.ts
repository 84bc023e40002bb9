import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { InputError } from "../../runtime/errors.js";
import { rememberLast } from "../../runtime/remember.js";
import { magnitudeScan } from "../../scan/background.js";
import { geometryOf } from "../../scan/grid.js";
import { estimateNoise } from "../../scan/noise-floor.js";
import { type Component, componentsOf, pointSetOf, type Scan } from "../../scan/scan.js";

/** A scan without the channels that hold nothing, and what the user should hear of that. */
export interface CheckedScan extends Pick<Scan, "maps" | "hasPhase"> {
  readonly notes: readonly string[];
}

/** Of a channel's variation over the scan, the share that is noise when it holds nothing else. */
const ONLY_NOISE = 0.6;
/** A channel this much weaker than the strongest is not connected. */
const UNCONNECTED = 0.01;

/** Over the readings that there are: the rms, the rms about the mean, and how nearly they all have one phase or its opposite. */
function summary(values: ComplexVector): { size: number; spread: number; aligned: number } {
  let [count, re, im, power, squareRe, squareIm] = [0, 0, 0, 0, 0, 0];
  for (let i = 0; i < values.length; i += 2) {
    if (Number.isNaN(values[i])) continue;
    count++;
    re += values[i];
    im += values[i + 1];
    power += values[i] ** 2 + values[i + 1] ** 2;
    squareRe += values[i] ** 2 - values[i + 1] ** 2;
    squareIm += 2 * values[i] * values[i + 1];
  }
  const variance = Math.max(0, power / count - (re * re + im * im) / count ** 2);
  return {
    size: Math.sqrt(power / count),
    spread: Math.sqrt(variance),
    aligned: Math.hypot(squareRe, squareIm) / power,
  };
}

const scanGeometry = rememberLast(geometryOf);

/** Looks at the middle frequency for a dead channel, and for phases that were not really measured. */
export function checkChannels({ maps, hasPhase }: Pick<Scan, "maps" | "hasPhase">): CheckedScan {
  const middle = maps[maps.length >> 1];
  const { grid } = scanGeometry(pointSetOf(middle));
  const channels = componentsOf(middle)
    .filter(([name]) => name.startsWith("h"))
    .map(([name, values]) => ({ name, values, ...summary(values) }));
  const strongest = Math.max(...channels.map(({ size }) => size || 0));
  const dead = channels.filter(
    ({ values, size, spread }) =>
      !(spread > 1e-3 * size && size > UNCONNECTED * strongest) ||
      ((grid && estimateNoise(grid, values, hasPhase)) ?? 0) > ONLY_NOISE * spread,
  );
  const live = channels.filter((channel) => !dead.includes(channel));
  const isFlat = live.length > 0 && live.every(({ aligned }) => aligned > 1 - 1e-6);
  if (hasPhase && strongest > 0 && (isFlat || dead.length > 0)) {
    const retried = checkChannels(magnitudeScan({ maps, hasPhase, warnings: [] }));
    const cause = isFlat
      ? "every reading has the same phase, or its opposite"
      : "the phase changes at random from one reading to the next";
    const note = `The scan has no real phase: ${cause}. Its magnitudes alone were used. Lock the source and the receiver to one reference.`;
    if (isFlat || retried.notes.length === 0) return { ...retried, notes: [note, ...retried.notes] };
  }
  if (dead.length === 0) return { maps, hasPhase, notes: [] };
  const names = dead.map(({ name }) => name);
  const fault = `The ${names.join(" and ")} channel is dead: it holds only noise or a constant`;
  if (strongest === 0)
    throw new InputError("the field is zero everywhere", "Check the source, the cables and the probe.");
  if (live.every(({ name }) => name === "hz"))
    return { maps, hasPhase, notes: [`${fault}. Check the source, the cables and the probe.`] };
  const kept = (name: Component): boolean => !names.includes(name);
  return {
    maps: maps.map((map) => ({
      ...map,
      components: Object.fromEntries(componentsOf(map).filter(([name]) => kept(name))),
    })),
    hasPhase,
    notes: [`${fault}, and was left out. Check its cable and switch.`],
  };
}
