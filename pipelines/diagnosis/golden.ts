import { faceProbes } from "../../src/diagnosis/aperture/frame.js";
import type { Inspection, MapFit } from "../../src/diagnosis/aperture/inspection.js";
import type { Layout } from "../../src/diagnosis/aperture/layout.js";
import { fieldOfSolution } from "../../src/diagnosis/aperture/reconstruct.js";
import type { ComplexVector } from "../../src/numerics/linalg/matrix.js";
import { InputError } from "../../src/runtime/errors.js";
import { matchPoints } from "../../src/scan/match.js";
import { readingsOf } from "../../src/scan/readings.js";
import { componentsOf, type FieldMap, type Scan } from "../../src/scan/scan.js";
import { findFrequency, formatFrequency, selectPoints } from "../../src/scan/select.js";
import { findDoubts } from "./doubts.js";
import { raisedMap, type Sighting } from "./sighting.js";

/** A golden scan that the design explains. */
export interface Golden {
  readonly name: string;
  readonly scan: Scan;
  readonly sighting: Sighting;
  readonly fits: readonly MapFit[];
  readonly warnings: readonly string[];
}

/** Log odds far above any that a sound via has shown. */
const SURELY_LEAKS = 25;

/** Refuses a golden scan that is not of this design. `look` places the board under a scan and inspects it. */
export function checkGolden(scan: Scan, name: string, look: (scan: Scan) => [Sighting, Inspection]): Golden {
  try {
    const [sighting, inspection] = look(scan);
    const { unexplained, unpassable } = findDoubts(sighting, inspection);
    const [doubt] = [...unexplained, ...unpassable];
    if (doubt) throw new InputError("it could not pass as a scan of this design", doubt);
    const leaking = sighting.board.vias
      .filter((_, via) => inspection.leaks.logOdds[via] > SURELY_LEAKS)
      .map(({ id }) => id);
    const warnings =
      leaking.length > 0
        ? [`In ${name}, ${leaking.join(", ")} seem to leak, and will look defective on every board.`]
        : [];
    return { name, scan, sighting, fits: inspection.fits, warnings };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${name} cannot be used: ${error.problem}`, error.remedy, { place: "--golden" });
  }
}

function refusal(problem: string): InputError {
  return new InputError(problem, "Scan the golden board on the same grid and at the same frequencies as the others.", {
    place: "--golden",
  });
}

/** The golden scan at the points and components of `map`, with the same gaps. */
function matching({ name, scan }: Golden, map: FieldMap, raised: number): FieldMap {
  const whole = findFrequency(scan.maps, map.frequency);
  if (!whole) throw refusal(`${name} has no ${formatFrequency(map.frequency)}`);
  const partners = matchPoints(map, raisedMap(whole, raised));
  const lacking = partners.filter((partner) => partner < 0).length;
  if (lacking > 0)
    throw refusal(`${name} lies on another grid, without ${lacking} of the scan's ${partners.length} points`);
  const { components } = selectPoints(whole, partners);
  const entries = componentsOf(map).map(([component, values]) => {
    const own = components[component];
    if (!own || own.some((value, i) => Number.isNaN(value) && !Number.isNaN(values[i]))) {
      throw refusal(`${name} lacks ${component} where the scan has it`);
    }
    return [component, own.map((value, i) => (Number.isNaN(values[i]) ? Number.NaN : value))];
  });
  return { ...map, components: Object.fromEntries(entries) };
}

/** What the golden board read at the probes of `map`, or would have, had it lain where the sighted board did. */
export function goldenReadings(golden: Golden, sighting: Sighting, map: FieldMap, layout: Layout): ComplexVector {
  const matched = matching(golden, map, sighting.raised);
  if (golden.sighting.pose === sighting.pose) return readingsOf(matched).values;
  const fit = golden.fits[golden.sighting.maps.indexOf(findFrequency(golden.sighting.maps, map.frequency) as FieldMap)];
  if (!fit) throw refusal(`${golden.name} was not fitted at ${formatFrequency(map.frequency)}`);
  const { probes, values } = readingsOf(raisedMap(matched, golden.sighting.raised - sighting.raised));
  // Only the model's part is moved. The noise stays, as the comparison counts on it.
  const [asRead, asWanted] = [faceProbes(fit.system.layout.model.frame, probes), layout.probes].map((at) =>
    fieldOfSolution(fit.system.layout, fit.system.frequency, fit.solution, at),
  );
  return values.map((value, i) => value + fit.peak * (asWanted[i] - asRead[i]));
}
