import type { ViaRecord } from "../../../pipelines/evaluation/via-records.js";

/** Two designs, three boards and twelve vias: few enough to count by hand. */
export const RECORDS: ViaRecord[] = (
  [
    ["a", "u1", "V1", "unplated", 0.9, "defective", ["V2"]],
    ["a", "u1", "V2", "half-barrel", 0.8, "defective", ["V1"]],
    ["a", "u1", "V3", null, 0.6, "defective"],
    ["a", "u1", "V4", null, 0.02, "untested"],
    ["a", "u2", "V1", null, 0.01, "sound"],
    ["a", "u2", "V2", "ring-crack", 0.3, "untested", ["V3"]],
    ["a", "u2", "V3", "unplated", 0.95, "defective", ["V2"]],
    ["a", "u2", "V4", null, 0.03, "sound"],
    ["<b>", "u1", "V1", "half-barrel", 0.1, "sound"],
    ["<b>", "u1", "V2", null, 0.2, "sound"],
    ["<b>", "u1", "V3", null, 0.04, "sound"],
    ["<b>", "u1", "V4", null, 0.05, "untested"],
  ] as const
).map(([design, unit, via, truth, score, status, neighbours]) => ({
  design,
  unit,
  via,
  truth,
  score,
  status,
  neighbours,
  threshold: 0.5,
  verdict: design === "a" ? "fail" : "pass",
}));
