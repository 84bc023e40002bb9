import { expect, test } from "vitest";
import { createDiagnoser, loadDesign, readModel, readScan } from "../../../index.js";
import { isOpen } from "../../../src/board/labels.js";
import { packagePath } from "../../../src/runtime/package.js";
import { named } from "../../support/designs.js";

// This guards the shipped model and its decision rule together. bench/diagnosis/accuracy.ts measures the whole accuracy.
test("a lot of an unseen design with fine vias is judged rightly from the top", async () => {
  const { name, board, units } = await loadDesign(packagePath("datasets", "sealed", "fine-step"), "bench-front");
  expect((await readModel()).training.designs).not.toContain(name);
  const scans = await Promise.all(units.map(({ scan }) => readScan(scan)));
  const diagnoser = await createDiagnoser(board);
  diagnoser.learnLot(scans);
  const results = units.map(({ defects }, i) => ({ defects, diagnosis: diagnoser.diagnose(scans[i]) }));

  const open = results.flatMap(({ defects, diagnosis }) =>
    defects.filter(({ kind }) => isOpen(kind)).map(({ via }) => diagnosis.vias.find(({ id }) => id === via)),
  );
  const falseAlarms = results.flatMap(({ defects, diagnosis }) =>
    named(diagnosis).filter((id) => !defects.some(({ via }) => via === id)),
  );
  const verdictsOf = (isKind) =>
    results.filter(({ defects }) => isKind(defects)).map(({ diagnosis }) => diagnosis.verdict);
  // Two of the eight fence a feed, where the matched filter's bound is over 10 dB short.
  expect(open.map(({ status, cause }) => cause ?? status).sort()).toEqual([
    ...Array(6).fill("defective"),
    ...Array(2).fill("under a feed"),
  ]);
  expect(falseAlarms).toEqual([]);
  expect(verdictsOf((defects) => defects.some(({ kind }) => isOpen(kind)))).not.toContain("pass");
  // The third good board hangs on one via in a feed's fence, at about even odds.
  const good = verdictsOf((defects) => defects.length === 0);
  expect(good).toEqual(["pass", "pass", expect.stringMatching(/^(pass|inconclusive)$/)]);
  for (const { diagnosis } of results) expect(diagnosis.compared_with).toBe("Compared with 7 other boards of the lot.");
});
