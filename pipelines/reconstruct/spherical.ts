import { sum } from "d3-array";
import { refuseInBox } from "../../src/em/inverse/fit.js";
import { fitModes, type ModeFit } from "../../src/em/inverse/mode-fit.js";
import { type PointRole, pointInside } from "../../src/em/inverse/problem.js";
import { nearestTo, radiusAbout, widened } from "../../src/em/mesh/box.js";
import { modeField, modeRadiation } from "../../src/em/modes/modes.js";
import { millimetres, rounded } from "../../src/numerics/units.js";
import { InputError } from "../../src/runtime/errors.js";
import { option } from "../../src/runtime/option-names.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { readingCount } from "../../src/scan/readings.js";
import type { Box, FieldMap } from "../../src/scan/scan.js";
import { formatFrequency } from "../../src/scan/select.js";
import { bareSummary, type DeviceModel } from "./model.js";
import type { DeviceOptions } from "./options.js";
import type { ProbeCorrection } from "./probe.js";

const ORIGIN: Box = { min: [0, 0, 0], max: [0, 0, 0] };
/** Below this relative error the waves are as good as a fit of sources. Above it, the box lets sources reject more noise. */
const AS_ACCURATE = 10 ** (-50 / 20);
/** With more readings than this, a fit of sources takes too long for those few decibels. */
const MANY_READINGS = 20_000;
/** This share of the power beyond the box's degree is worth a warning. */
const STRAY = 1e-4;

function refuseWithin(radius: number, points: Float64Array, role: PointRole): void {
  const { point, distance } = nearestTo(ORIGIN, points);
  if (distance > radius) return;
  const place = `within the ${millimetres(radius, 3)} mm about the origin that hold the device`;
  throw pointInside(
    role,
    point,
    place,
    `Spherical waves hold only outside that sphere. Use ${option("method", "dipoles")}.`,
  );
}

function warningsOf(fit: ModeFit, box: Box | undefined, filtered: boolean): string[] {
  const { radius, beyond, aliased, expansion, modes } = fit;
  const fate = filtered ? "It was filtered out." : `It was kept; ${option("method", "spherical")} filters it out.`;
  const resolved = expansion.modes.degree;
  return [
    !box &&
      `No ${option("box")} was given. At ${formatFrequency(modes.frequency)} the spherical waves place the sources within ${millimetres(radius, 3)} mm of the origin, and all waves above the noise were kept.`,
    beyond > STRAY &&
      `${(10 * Math.log10(beyond)).toFixed(0)} dB of the power lies in spherical waves that the box cannot radiate, as from a mount or the room. ${fate}`,
    aliased &&
      `The scan is undersampled: at ${formatFrequency(modes.frequency)} its spectrum has not died away at degree ${resolved}, the highest that it resolves. Scan with a finer step.`,
  ].filter((warning) => warning !== false);
}

/** Whether the waves serve as well as a fit of sources would. Without a box there is nothing better to try. */
function suffices({ error, beyond, aliased }: ModeFit, map: FieldMap, box?: Box): boolean {
  if (!box) return true;
  return readingCount(map) > MANY_READINGS ? !aliased : error < AS_ACCURATE && beyond < STRAY;
}

/** A device as spherical waves. Unless they were asked for by name, undefined where they do not serve. */
export function sphericalDevice(
  map: FieldMap,
  { box, method }: DeviceOptions,
  probe: ProbeCorrection,
): DeviceModel | undefined {
  const asked = method === "spherical";
  const positions = cartesianPoints(map);
  if (box) refuseInBox(box, positions, "scan");
  if (box && asked) refuseWithin(radiusAbout(box), positions, "scan");
  const fit = fitModes(map, { box, probe: probe.model(box ?? ORIGIN), filter: asked });
  if (asked && !fit) {
    throw new InputError(
      "spherical waves need the theta and phi components of one field, on a regular grid over a whole sphere about the origin",
      `Leave out ${option("method", "spherical")}: the other methods take any points and components.`,
    );
  }
  if (!fit || !(asked || suffices(fit, map, box))) return undefined;
  const { modes, expansion, error } = fit;
  const radius = box ? radiusAbout(box) : fit.radius;
  const half = Math.min(radius, 0.9 * nearestTo(ORIGIN, positions).distance) / Math.SQRT2;
  const extent = box ?? widened(ORIGIN, [half, half, half * Math.SQRT1_2]);
  const unknowns = sum(modes.orders, ({ length }) => length / 2);
  return {
    summary: {
      ...bareSummary(map, "spherical", unknowns),
      residual: rounded(expansion.misfit, 3),
      degree: modes.degree,
    },
    warnings: [...warningsOf(fit, box, asked), ...probe.warnings(extent)],
    box: extent,
    waves: fit,
    fieldAt(probes) {
      refuseWithin(radius, probes.positions, "requested");
      return modeField(modes, probes);
    },
    radiation: () => modeRadiation(modes),
    uncertainty: () => ({ draws: [], even: error }),
  };
}
