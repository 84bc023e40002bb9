import { expect, test } from "vitest";
import { createDiagnoser, readModel } from "../../../index.js";
import { fitLimits } from "../../../pipelines/training/fit-limits.js";
import { INITIAL_LIMITS } from "../../../src/diagnosis/limits.js";
import { design, scanOf } from "../../support/designs.js";

/** The figures of the good boards rise evenly, from 0 at the first to 1 at the last. */
const boards = (count, hasFeeds, rest = {}) =>
  Array.from({ length: count }, (_, i) => {
    const share = i / (count - 1);
    const feeds = hasFeeds ? { likeness: 1 - share / 2, height: 1 } : undefined;
    const quality = {
      structure: share / (hasFeeds ? 5 : 50),
      detail: 4 * share,
      stray: 1 + share,
      smoothness: share,
      feeds,
    };
    return {
      design: `${i % 5}`,
      unit: { defects: [] },
      hasPhase: true,
      quality,
      vias: [{ ratio: { open: 40 * share } }],
      ...rest,
    };
  });

test("a limit lies half as far again from the median as the worst good board, and no other board moves it", () => {
  const wild = { vias: [{ ratio: { open: 1e4 } }] };
  const others = [
    ...boards(60, true, { ...wild, hasPhase: false }),
    ...boards(2, true, { vias: [{ ownLogOdds: 30, ratio: { open: 1e4 } }] }),
    ...boards(60, true, { ...wild, unit: { defects: [{}] } }),
  ];
  const limits = fitLimits([...boards(101, true), ...boards(101, false), ...others]);
  expect(limits).toMatchObject({
    "structure.feeds": 0.25,
    "structure.plain": 0.16,
    detail: 5,
    stray: 2.25,
    signal: 50,
  });
  expect(limits["hint.likeness"]).toBeGreaterThan(0.45);
  expect(limits["hint.likeness"]).toBeLessThan(0.51);
});

test("too few good boards or designs leave the starting values", () => {
  expect(fitLimits(boards(20, true))).toEqual(INITIAL_LIMITS);
  expect(fitLimits(boards(101, true, { design: "one" }))).toEqual(INITIAL_LIMITS);
  expect(fitLimits(boards(101, false))).toMatchObject({
    detail: 5,
    "structure.plain": INITIAL_LIMITS["structure.plain"],
  });
});

test("the diagnosis obeys its model's limits", async () => {
  const [line, model] = [await design("line"), await readModel()];
  const scan = await scanOf(line, "u02");
  const verdictWith = async (limits) =>
    (await createDiagnoser(line.board, { model: { ...model, limits } })).diagnose(scan);
  expect((await verdictWith(model.limits)).verdict).toBe("pass");
  const strict = await verdictWith({ ...model.limits, stray: 1, "hint.stray": 1e3 });
  expect([strict.verdict, strict.warnings[0]]).toEqual(["inconclusive", expect.stringMatching(/solid copper/)]);
});
