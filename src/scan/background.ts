import { bestGain, scaled } from "../numerics/linalg/vector.js";
import { InputError } from "../runtime/errors.js";
import { option } from "../runtime/option-names.js";
import { commonPart, valuesOf } from "./match.js";
import { componentsOf, type FieldMap, mapComponents, type Scan } from "./scan.js";
import { findFrequency, formatFrequency } from "./select.js";

/** The scan with its phase thrown away. */
export function magnitudeScan(scan: Scan): Scan {
  const maps = scan.maps.map((map) =>
    mapComponents(map, (values) => values.map((value, i) => (i % 2 ? 0 * value : Math.hypot(value, values[i + 1])))),
  );
  return { ...scan, maps, hasPhase: false };
}

function difference(map: FieldMap, background: FieldMap, hasPhase: boolean, align: boolean): FieldMap {
  const [own, other] = commonPart(map, background);
  if (componentsOf(own).length === 0) {
    throw new InputError("the background shares no point and component with the scan", "Measure both on one grid.");
  }
  const [re, im] = align ? bestGain(valuesOf(other), valuesOf(own)) : [1, 0];
  return mapComponents(own, (values, name) => {
    const taken = scaled(other.components[name] ?? values, [re || 0, im || 0]);
    return values.map((value, i) => (hasPhase ? value - taken[i] : Math.sqrt(Math.max(0, value ** 2 - taken[i] ** 2))));
  });
}

/**
 * A scan less its background, where both were measured. Phasors are subtracted; without phase, powers are, down to zero.
 * `align` first fits the background's gain and phase at each frequency.
 */
export function subtractBackground(scan: Scan, background: Scan, align: boolean): Scan {
  const hasPhase = scan.hasPhase && background.hasPhase;
  const [own, other] = [scan, background].map((each) => (hasPhase ? each : magnitudeScan(each)));
  const maps = own.maps.map((map) => {
    const partner = findFrequency(other.maps, map.frequency);
    if (partner) return difference(map, partner, hasPhase, align);
    throw new InputError(
      `the background lacks ${formatFrequency(map.frequency)}`,
      `Choose a common one with ${option("frequency")}.`,
    );
  });
  const lost = maps.some((map, i) => map.points.length < scan.maps[i].points.length);
  const warnings = [
    ...scan.warnings,
    ...background.warnings,
    ...(lost ? ["points that the background lacks were left out"] : []),
  ];
  return { maps, hasPhase, warnings: [...new Set(warnings)] };
}
