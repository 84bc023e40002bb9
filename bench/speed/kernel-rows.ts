import {
  fastest,
  type Measurement,
  measure,
  nearscope,
  outruns,
  peer,
  type Result,
  race,
  reported,
  type Settings,
  script,
} from "./process.js";

const PRODUCT_SIZE = "1024";
const SCALING_POINTS = 100_000;

export function complexProduct(settings: Settings, backend: "wasm" | "openblas"): Result[] {
  const [share, through] = backend === "wasm" ? [0.4, "WebAssembly"] : [0.9, "OpenBLAS"];
  const [ours, numpy] = race(
    settings,
    () => reported(measure(settings, script("speed/product.ts", PRODUCT_SIZE), { NEARSCOPE_BLAS: backend }))[0],
    () => reported(measure(settings, peer(settings, "product.py", PRODUCT_SIZE)))[0],
  );
  const work = `complex product, n = ${PRODUCT_SIZE}, through ${through}`;
  return [{ work, target: `≥ ${100 * share} % of NumPy's speed`, ours, peer: numpy, met: outruns(ours, numpy, share) }];
}

export function operatorScaling(settings: Settings): Result[] {
  return ["plane grid", "scattered plane", "sphere"].map((name) => {
    const run = measure(settings, script("speed/operator-scaling.ts", name, String(SCALING_POINTS)));
    const [{ method, growth, worst, ...ours }] = reported<{ method: string; growth: number; worst: number }>(run);
    return {
      work: `one product (${method}), ${name}, ${SCALING_POINTS.toLocaleString("en")} points: ${growth.toFixed(1)}× the time of a tenth`,
      target: "≤ 1e-4, ≤ 15×",
      ours: { ...ours, error: worst.toExponential(0) },
      met: worst <= 1e-4 && growth <= 15,
    };
  });
}

export function help(settings: Settings): Result[] {
  const ours = fastest({ ...settings, repeats: 10 }, () => measure(settings, nearscope("--help")));
  return [{ work: "`nearscope --help`", target: "≤ 150 ms", ours, met: ours.seconds <= 0.15 }];
}

/** The rows of a script that times itself. Without `limits` the target is to be no slower than its peer. */
export function scriptRows(
  settings: Settings,
  name: string,
  work: string,
  limits?: Required<Omit<Measurement, "error">>,
): Result[] {
  const cases = reported<{ label?: string; peerSeconds?: number }>(measure(settings, script(name)));
  return cases.map(({ label, peerSeconds, ...ours }) => {
    const other = peerSeconds === undefined ? "" : { seconds: peerSeconds };
    return {
      work: label ? `${work}, ${label}` : work,
      target: limits ? `≤ ${limits.seconds} s, ≤ ${limits.peakBytes / 1e6} MB` : "no slower than the peer",
      ours,
      peer: other,
      met: limits
        ? ours.seconds <= limits.seconds && (ours.peakBytes ?? 0) <= limits.peakBytes
        : outruns(ours, other, 1),
    };
  });
}
