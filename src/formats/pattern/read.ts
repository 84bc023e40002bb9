import type { Pattern } from "../../farfield/pattern.js";
import type { ScanReadOptions } from "../scan/options.js";
import { readScan } from "../scan/read.js";

/** One pattern for each frequency, ascending, with φ running fastest. */
export async function readPatterns(path: string, options: ScanReadOptions = {}): Promise<Pattern[]> {
  const { maps } = await readScan(path, { ...options, radiusMm: 1000 });
  return maps.map(({ frequency, points, components }) => {
    const angle = (place: number): Float64Array => points.filter((_, i) => i % 3 === place);
    const zero = new Float64Array((2 * points.length) / 3);
    return {
      frequency,
      theta: angle(1),
      phi: angle(2),
      eTheta: components.etheta ?? zero,
      ePhi: components.ephi ?? zero,
    };
  });
}
