import { expect, test } from "vitest";
import { sourceColumns } from "../../../features/via-features.js";
import { judge } from "../../../pipelines/diagnosis/verdict.js";
import { plainBoard } from "../../support/boards.js";

/** Two clean vias, and a third as given. */
function judged(logOdds: number, sensitivity: number, leaking: number[] = []) {
  const leaks = {
    found: [],
    logOdds: Float64Array.of(-8, -8, logOdds),
    sensitivity: Float64Array.of(1000, 1000, sensitivity),
    evidence: new Float64Array(3),
  };
  const doubts = { unexplained: [], unpassable: [], reached: [true, true, true], leaking };
  const { verdict, vias, warnings } = judge(
    { board: plainBoard(), columns: sourceColumns(leaks), leaks, doubts },
    { vias: { kind: "limit", limit: 0.5 } },
  );
  return [verdict, vias[2].status, vias[2].detection_limit_db, warnings.join()];
}

test("a via is sound only where a leak would have shown and none is hinted at", () => {
  expect(judged(-8, 1000)).toEqual(["pass", "sound", -20, ""]);
  expect(judged(-4, 1)).toEqual(["pass", "untested", 10, ""]);
  expect(judged(-2, 1000)).toEqual(["pass", "untested", -20, ""]);
  expect(judged(1, 1000)).toEqual(["pass", "untested", -20, expect.stringMatching(/trace of a leak.*V3/)]);
  expect(judged(30, 1000)).toEqual(["fail", "defective", -20, ""]);
});

test("a leak that another method overlooks keeps the board from passing", () => {
  expect(judged(-8, 1000, [2])).toEqual(["inconclusive", "untested", -20, expect.stringMatching(/no leak at V3/)]);
});
