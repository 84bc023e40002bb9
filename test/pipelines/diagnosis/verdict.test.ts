import { expect, test } from "vitest";
import { combineDiagnoses, fitClassifier } from "../../../index.js";
import { judge } from "../../../pipelines/diagnosis/verdict.js";
import { INITIAL_LIMITS } from "../../../src/diagnosis/limits.js";
import { seededRandom } from "../../../src/numerics/random.js";
import { plainBoard } from "../../support/boards.js";

const CLEAN = {
  logOdds: -8,
  ratio: { open: -8, cracks: -8 },
  sensitivity: { open: 1000, cracks: 1 },
  evidence: 0,
  strength: { decibels: -20, error: 5 },
  carriesCurrent: true,
  rivals: [],
  reached: true,
};
const FAINT = { sensitivity: { open: 1, cracks: 0 } };

/** A board with a via for each of the changes to a clean one. */
function resultOf(changes, requirements = {}, unpassable = [], rule = { kind: "limit", limit: 0.5 }) {
  const plain = plainBoard();
  const vias = changes.map((change) => ({ ownLogOdds: change.logOdds ?? CLEAN.logOdds, ...CLEAN, ...change }));
  const board = { ...plain, vias: vias.map(({ capped }, i) => ({ ...plain.vias[0], id: `V${i + 1}`, capped })) };
  const doubts = { unexplained: [], unpassable, wanted: vias.map(() => true), reached: vias.map((v) => v.reached) };
  const columns = { odds: Float64Array.from(vias, ({ logOdds }) => Math.asinh(logOdds / 8)) };
  return judge({ board, columns, vias, doubts } as never, { vias: rule, limits: INITIAL_LIMITS }, requirements);
}

/** Two clean vias, and a third as given. */
function judged(third, requirements = {}) {
  const result = resultOf([{}, {}, third], requirements);
  return [result.verdict, result.vias[2].status, result.vias[2].likely_kind, result.warnings.join()];
}

test("a via is sound only where the scan speaks against an open barrel", () => {
  expect(judged({})).toEqual(["pass", "sound", undefined, ""]);
  expect(judged(FAINT).slice(0, 2)).toEqual(["inconclusive", "untested"]);
  expect(judged({ logOdds: -3, ratio: { open: 1, cracks: 0 } }).slice(0, 2)).toEqual(["inconclusive", "untested"]);
});

test("a pass rests on the vias that carry current, unless others are named", () => {
  const idle = { ...FAINT, carriesCurrent: false };
  expect(judged(idle)).toEqual(["pass", "untested", undefined, ""]);
  expect(judged(idle, { minCoverage: 1 })[3]).toMatch(/1 of those are untested: V3/);
  expect(resultOf([{}, {}, idle]).untested).toBe(1);
  for (const mustTest of [["V3"], "all"])
    expect(judged(idle, { mustTest })).toEqual([
      "inconclusive",
      "untested",
      undefined,
      expect.stringMatching(/must be tested.*V3/),
    ]);
  expect(judged(idle, { mustTest: ["V1"] })[0]).toBe("pass");
});

test("a via that is likelier to leak than not never passes, even if it should carry nothing or was not passed over", () => {
  for (const change of [{ carriesCurrent: false }, { reached: false }]) {
    const [verdict, status, , warnings] = judged({ logOdds: 4.5, ...change }, { minCoverage: 0.5, threshold: 0.9 });
    expect([verdict, status, warnings]).toEqual(["inconclusive", "untested", expect.stringMatching(/may leak.*V3/)]);
  }
});

test("a signal that is too strong for the model's error keeps the board from passing, whatever its shape", () => {
  const strong = { logOdds: -16, ratio: { open: 400, cracks: 300 }, carriesCurrent: false };
  expect(judged(strong)).toEqual(["inconclusive", "untested", undefined, expect.stringMatching(/may leak.*V3/)]);
});

test("the fence of a feed is named if it is untested, and bars a pass that asks for more than the usual coverage", () => {
  const fence = { ...FAINT, carriesCurrent: false, fencesFeed: true };
  expect(judged(fence)).toEqual(["pass", "untested", undefined, expect.stringMatching(/fence a coplanar feed.*V3/)]);
  expect(judged(fence, { minCoverage: 0.9 })[0]).toBe("inconclusive");
});

test("a defect gets the kind that fits it better, and names the neighbours that it could be", () => {
  expect(judged({ logOdds: 30, strength: { decibels: 1, error: 2 } })).toEqual(["fail", "defective", "open", ""]);
  expect(judged({ logOdds: 30, strength: { decibels: -11, error: 2 } })).toEqual(["fail", "defective", "partial", ""]);
  expect(judged({ logOdds: 30, rivals: ["V2"] })[3]).toMatch(/V3 could also be that of V2/);
});

test("a capped via is tested only if its fault would have shown at an edge", () => {
  expect(judged({ ...FAINT, capped: true }).slice(1)).toEqual([
    "untested",
    undefined,
    expect.stringMatching(/capped.*V3/),
  ]);
  expect(judged({ capped: true })[0]).toBe("pass");
});

test("a leak that another method overlooks keeps the board from passing", () => {
  expect(judged({ ownLogOdds: 1 }).slice(1)).toEqual([
    "untested",
    undefined,
    expect.stringMatching(/no clear leak at V3/),
  ]);
});

test("the result says where cracks would have shown, and a test for them can be required", () => {
  const deep = { sensitivity: { open: 1000, cracks: 100 } };
  expect(resultOf([{}, {}, deep]).tested_for).toMatch(/open vias at all 3 .*cracks would not have shown at 2 of 3/);
  expect(resultOf([{}, {}, deep], { require: "cracks" }).verdict).toBe("inconclusive");
  expect(resultOf([deep, deep, deep], { require: "cracks" }).verdict).toBe("pass");
});

test("the call that fails a board must be surer than a further call", async () => {
  const random = seededRandom(3);
  const values = Float64Array.from({ length: 400 }, () => 4 * random() - 2);
  const { model: classifier } = await fitClassifier("knn", {
    features: { names: ["odds"], values },
    classes: ["sound-via", "defective-via"],
    labels: Array.from(values, (odds) => Number(random() < 1 / (1 + Math.exp(-3 * odds)))),
    groups: Array.from(values, (_, row) => row % 4),
  });
  const rule = { kind: "classifier", classifier, threshold: 0.6, threshold_to_fail: 0.95 };
  const outcome = (changes, requirements = {}) => {
    const { verdict, threshold, vias } = resultOf(changes, requirements, [], rule);
    return [verdict, threshold, vias[0].status];
  };
  const [likely, sure] = [{ logOdds: 4 }, { logOdds: 25 }];
  expect(outcome([likely, {}])).toEqual(["inconclusive", 0.95, "untested"]);
  expect(outcome([likely, sure])).toEqual(["fail", 0.6, "defective"]);
  expect(outcome([likely, {}], { threshold: 0.6 })).toEqual(["fail", 0.6, "defective"]);
});

test("a board with many vias needs higher odds for a call, and is inconclusive below them", () => {
  const outcome = (count, requirements?) => {
    const { verdict, threshold } = resultOf([{ logOdds: 5 }, ...Array(count - 1).fill({})], requirements);
    return [verdict, threshold];
  };
  expect(outcome(64)).toEqual(["fail", 0.5]);
  expect(outcome(192)).toEqual(["inconclusive", 0.75]);
  expect(outcome(192, { threshold: 0.5 })).toEqual(["fail", 0.5]);
});

test("a stricter requirement never turns a board into a pass", () => {
  const random = seededRandom(1);
  const kinds = [
    FAINT,
    { reached: false },
    { ...FAINT, carriesCurrent: false },
    { logOdds: 4.5, reached: false },
    { logOdds: 6 },
  ];
  const ladders = [
    [0, 0.5, 0.84, undefined, 0.85, 0.9, 1].map((minCoverage) => ({ minCoverage })),
    [undefined, "open", "cracks"].map((require) => ({ require })),
    [undefined, ["V1"], ["V1", "V2"], "all"].map((mustTest) => ({ mustTest })),
    [0.999, 0.9, undefined, 0.1, 1e-4].map((threshold) => ({ threshold })),
  ];
  const seen = new Set();
  for (let board = 0; board < 200; board++) {
    const changes = Array.from({ length: 20 }, () => kinds[Math.floor(60 * random())] ?? {});
    for (const ladder of ladders) {
      const passes = ladder.map((requirements) => resultOf(changes, requirements).verdict === "pass");
      expect(passes).toEqual(passes.toSorted((a, b) => Number(b) - Number(a)));
      seen.add(new Set(passes).size);
    }
  }
  expect(seen).toEqual(new Set([1, 2]));
});

test("several scans of a board clear together what none clears alone, and any one can fail it or keep it from passing", () => {
  const [top, bottom] = [resultOf([{}, {}, FAINT]), resultOf([FAINT, { reached: false }, {}])];
  const verdictOf = (...results) => combineDiagnoses(results).verdict;
  expect([top.verdict, bottom.verdict, verdictOf(top, bottom)]).toEqual(["inconclusive", "inconclusive", "pass"]);
  expect(verdictOf(top, top)).toBe("inconclusive");
  expect(verdictOf(top, bottom, resultOf([{ logOdds: 30 }, {}, {}]))).toBe("fail");
  expect(verdictOf(top, bottom, resultOf([{ logOdds: 4.5 }, {}, {}], { threshold: 0.9 }))).toBe("inconclusive");
  expect(verdictOf(top, resultOf([{}, {}, {}], {}, ["The step is too coarse."]))).toBe("inconclusive");
  expect(() => verdictOf(top, resultOf([{}, {}]))).toThrow(/other vias/);
});
