import { expect, test, vi } from "vitest";
import { agreementOf, studyRepeatability } from "../../pipelines/repeatability.js";
import { benchTop, SOUND, V2_BAD } from "./batch/bench-top.js";

vi.mock("../../pipelines/diagnosis/diagnoser.js", () => import("./batch/fake-diagnoser.js"));

test("kappa is 1 for calls that agree, -1 for pairs that never do, and unknown for a single kind of call", () => {
  const kappa = (...subjects: string[]) => agreementOf(subjects.map((calls) => [...calls])).kappa;
  expect([kappa("aaa", "bb"), kappa("ab", "ba"), kappa("aa", "aa")]).toEqual([1, -1, null]);
  // Pairs agree in 3, 1 and 3 of 3 cases, and a has 5 of the 9 calls: (7/9 - 41/81) / (1 - 41/81).
  expect(kappa("aaa", "aab", "bbb")).toBeCloseTo(22 / 40, 12);
});

test("a study compares each board's rounds, names the flips, and leaves out what is no new measurement", async () => {
  const top = benchTop();
  const untested = (scores: number[]) => scores.with(3, -1);
  const rounds = {
    mon: { a: SOUND, b: V2_BAD, c: V2_BAD, d: SOUND },
    tue: { a: SOUND, b: V2_BAD, c: SOUND },
    wed: { c: V2_BAD },
  };
  for (const [round, scans] of Object.entries(rounds)) {
    for (const [board, scores] of Object.entries(scans)) top.put(`${round}/${board}.csv`, untested(scores));
  }
  top.put("wed/a.csv", top.text("mon/a.csv"));
  top.put("wed/b.csv", "junk");
  const folders = Object.keys(rounds).map((name) => top.path(name));
  const study = await studyRepeatability(folders, { ...top.options, report: false });
  expect(study).toMatchObject({
    rounds: ["mon", "tue", "wed"],
    verdicts: { subjects: 3, unanimous: 2, agreement: expect.closeTo(7 / 9, 12), kappa: expect.closeTo(22 / 40, 12) },
    vias: { subjects: 9, unanimous: 8 },
    boards: [{ verdicts: ["pass", "pass", null] }, { verdicts: ["fail", "fail", null] }, { board: "c" }],
    flips: [{ board: "c", via: "V2", statuses: ["defective", "sound", "defective"], scores: [0.9, 0.02, 0.9] }],
    warnings: [/a\.csv of round 3.*identical/, /b\.csv of round 3/, /^d is left out/].map((text) =>
      expect.stringMatching(text),
    ),
  });
  expect(top.json("out/repeatability.json")).toEqual(study);

  await expect(studyRepeatability([folders[0]], top.options)).rejects.toThrow(/two rounds or more/);
  await expect(studyRepeatability([folders[0], folders[0]], top.options)).rejects.toThrow(/no board has two different/);
});
