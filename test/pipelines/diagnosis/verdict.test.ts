import { expect, test } from "vitest";
import { judge } from "../../../pipelines/diagnosis/verdict.js";
import { plainBoard } from "../../support/boards.js";

const CLEAN = {
  logOdds: -8,
  openRatio: -8,
  sensitivity: 1000,
  evidence: 0,
  strength: { decibels: -20, error: 5 },
  ownLogOdds: -8,
  carriesCurrent: true,
};

/** Two clean vias, and a third as given. */
function judged(third, capped = false) {
  const vias = [CLEAN, CLEAN, { ...CLEAN, ...third }];
  const plain = plainBoard();
  const board = { ...plain, vias: plain.vias.map((via, i) => ({ ...via, capped: capped && i === 2 })) };
  const doubts = { unexplained: [], unpassable: [], wanted: [true, true, true], reached: [true, true, true] };
  const columns = { odds: Float64Array.from(vias, ({ logOdds }) => Math.asinh(logOdds / 8)) };
  const result = judge({ board, columns, vias, doubts } as never, { vias: { kind: "limit", limit: 0.5 } });
  return [result.verdict, result.vias[2].status, result.vias[2].likely_kind, result.warnings.join()];
}

test("a via is sound only where the scan speaks against an open barrel", () => {
  expect(judged({})).toEqual(["pass", "sound", undefined, ""]);
  expect(judged({ sensitivity: 1 }).slice(0, 2)).toEqual(["inconclusive", "untested"]);
  expect(judged({ logOdds: -3, ownLogOdds: -3, openRatio: 1, sensitivity: 30 }).slice(0, 2)).toEqual([
    "inconclusive",
    "untested",
  ]);
});

test("a pass rests on the vias that carry current", () => {
  expect(judged({ sensitivity: 1, carriesCurrent: false })).toEqual(["pass", "untested", undefined, ""]);
});

test("a via that is likelier to leak than not never passes, even if it should carry nothing", () => {
  const [verdict, status, , warnings] = judged({ logOdds: 1, ownLogOdds: 1, carriesCurrent: false });
  expect([verdict, status, warnings]).toEqual([
    "inconclusive",
    "untested",
    expect.stringMatching(/likelier to leak.*V3/),
  ]);
});

test("a defect gets the kind that fits it better", () => {
  expect(judged({ logOdds: 30, strength: { decibels: 1, error: 2 } })).toEqual(["fail", "defective", "open", ""]);
  expect(judged({ logOdds: 30, strength: { decibels: -11, error: 2 } })).toEqual(["fail", "defective", "partial", ""]);
});

test("a capped via is untested", () => {
  expect(judged({}, true).slice(1)).toEqual(["untested", undefined, expect.stringMatching(/capped.*V3/)]);
});

test("a leak that another method overlooks keeps the board from passing", () => {
  expect(judged({ ownLogOdds: 1 }).slice(1)).toEqual(["untested", undefined, expect.stringMatching(/no leak at V3/)]);
});

test("a board with many vias needs higher odds for a call, and is inconclusive below them", () => {
  const outcome = (count) => {
    const plain = plainBoard();
    const board = { ...plain, vias: Array.from({ length: count }, (_, i) => ({ ...plain.vias[0], id: `V${i}` })) };
    const vias = board.vias.map((_, i) => (i === 0 ? { ...CLEAN, logOdds: 5, ownLogOdds: 5 } : CLEAN));
    const all = vias.map(() => true);
    const doubts = { unexplained: [], unpassable: [], wanted: all, reached: all };
    const columns = { odds: Float64Array.from(vias, ({ logOdds }) => Math.asinh(logOdds / 8)) };
    const { verdict, threshold } = judge({ board, columns, vias, doubts } as never, {
      vias: { kind: "limit", limit: 0.5 },
    });
    return [verdict, threshold];
  };
  expect(outcome(64)).toEqual(["fail", 0.5]);
  expect(outcome(192)).toEqual(["inconclusive", 0.75]);
});
