import type { Pattern } from "../../farfield/pattern.js";
import { csvText } from "../csv-writer.js";
import { writeWhole } from "../files.js";
import { toDegrees } from "../units.js";

export function writePatterns(path: string, patterns: readonly Pattern[]): void {
  const rows = patterns.flatMap(({ frequency, theta, phi, eTheta, ePhi }) =>
    Array.from(theta, (_, i) => [
      frequency,
      toDegrees(theta[i]),
      toDegrees(phi[i]),
      eTheta[2 * i],
      eTheta[2 * i + 1],
      ePhi[2 * i],
      ePhi[2 * i + 1],
    ]),
  );
  writeWhole(
    path,
    csvText(["frequency_hz", "theta_deg", "phi_deg", "etheta_re", "etheta_im", "ephi_re", "ephi_im"], rows),
  );
}
