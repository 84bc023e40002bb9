import { InputError } from "../../../src/runtime/errors.js";

// Stands in for the physics, so that tests of batches and pages choose their findings. The scan has one point for each
// via, whose Hx is that via's score; a negative one means untested, and the values below ask for trouble.
export const REFUSED = 7;
export const CRASH = 8;
export const INCONCLUSIVE = 9;

/** Untested, and carrying no current. */
export const IDLE = -2;

export const calls = { created: [], diagnosed: 0, imaged: 0, lots: [] };

function image(columns, rows, step, value) {
  const values = Array.from({ length: columns * rows }, (_, i) =>
    value((i % columns) * step, Math.floor(i / columns) * step),
  );
  return { x0: 0, y0: 0, step, columns, rows, values };
}

export async function createDiagnoser(board, options) {
  calls.created.push(options);
  const scoresOf = (scan) => board.vias.map((_, i) => scan.maps[0].components.hx[2 * i]);
  // A board of this name gets none of the optional findings.
  const plain = () => board.name === "plain";
  return {
    learnLot: (scans) => calls.lots.push(scans.length),
    diagnose(scan) {
      calls.diagnosed++;
      const scores = scoresOf(scan);
      if (scores[0] === REFUSED) throw new InputError("the probe is too high", "Scan closer.");
      if (scores[0] === CRASH) throw new TypeError("a bug");
      const unexplained = scores[0] === INCONCLUSIVE;
      const vias = board.vias.map(({ id, x, y }, i) => {
        const untested = unexplained || scores[i] < 0;
        const score = untested ? 0 : scores[i];
        const status = untested ? "untested" : score >= 0.5 ? "defective" : "sound";
        return {
          id,
          x_mm: x * 1000,
          y_mm: y * 1000,
          score,
          status,
          evidence: 400 * score,
          detection_limit_db: untested ? null : -12,
          ...(!plain() &&
            status === "defective" && {
              likely_kind: score > 0.75 ? "open" : "partial",
              leak_db: -1.5,
              leak_error_db: 0.5,
            }),
          ...(!plain() && { carries_current: scores[i] !== IDLE }),
        };
      });
      return {
        verdict: unexplained ? "inconclusive" : vias.some(({ status }) => status === "defective") ? "fail" : "pass",
        coverage: vias.filter(({ status }) => status !== "untested").length / vias.length,
        threshold: 0.5,
        face: "bottom",
        height_mm: 3,
        warnings: unexplained ? ["The scan holds only <noise>."] : [],
        fit: [{ frequency_hz: 3e9, noise_db: unexplained ? Number.NEGATIVE_INFINITY : -60, residual_db: -45 }],
        ...(!plain() && {
          bench: [{ name: "backlash", value: scores[1] / 10, standard_error: 0.004, unit: "mm" }],
          set_aside: [{ x_mm: 30, y_mm: 5, component: "hx" }],
        }),
        vias,
      };
    },
    async images(scan) {
      calls.imaged++;
      const scores = scoresOf(scan);
      const field = (width) => {
        const cells = image(41, 21, 0.001, (x, y) =>
          board.vias.reduce(
            (sum, via, i) => sum + Math.abs(scores[i]) / (1 + (Math.hypot(x - via.x, y - via.y) / width) ** 2),
            0,
          ),
        );
        return { ...cells, values: Float32Array.from(cells.values) };
      };
      const classes = image(41, 21, 0.001, (x, y) => {
        if (board.vias.some((via) => Math.hypot(x - via.x, y - via.y) < 0.0015)) return "sound-via";
        return x < 0.005 && y < 0.005 ? "feedline" : "background";
      });
      const fields = [3e9, 4e9].map((frequency) => ({
        frequency,
        scan: field(1e7 / frequency),
        reconstruction: field(3e6 / frequency),
        leaks: plain() ? undefined : field(2e6 / frequency),
      }));
      return { fields, classes };
    },
  };
}
