import { group, range, sum } from "d3-array";
import { CLASSIFIER_KINDS, type ClassifierKind } from "../../models/classifier.js";
import type { ViaRecord } from "../../pipelines/evaluation/via-records.js";
import type { Example } from "../../pipelines/training/examples.js";
import { fitViaRule } from "../../pipelines/training/fit-via-rule.js";
import { trainSchema } from "../../pipelines/training/train.js";
import { byItself, judged, printCalibration, printHeader, printRow } from "./scoring.js";

const FOLDS = 4;
/** The classifiers are compared where each makes so many false alarms a board. */
const FALSE_ALARMS = 0.02;

/** Judges some of the examples, each with a rule that never saw its design. */
async function leftOut(
  all: readonly Example[],
  classifier: ClassifierKind,
): Promise<(some: readonly Example[]) => ViaRecord[]> {
  const designs = [...new Set(all.map(({ design }) => design))].sort();
  const foldOf = ({ design }: Example): number => designs.indexOf(design) % FOLDS;
  const rules: Awaited<ReturnType<typeof fitViaRule>>[] = [];
  for (const fold of range(FOLDS)) {
    const others = all.filter((example) => foldOf(example) !== fold && example.doubts.unexplained.length === 0);
    rules.push(await fitViaRule(others, trainSchema.parse({ designs, classifier })));
  }
  return (some) => some.flatMap((example) => judged([example], { vias: rules[foldOf(example)] }));
}

function printFound(name: string, records: readonly ViaRecord[], boards: number): void {
  const sound = Float64Array.from(records.flatMap(({ truth, score }) => (truth === null ? score : []))).sort();
  const threshold = sound[sound.length - 1 - Math.floor(FALSE_ALARMS * boards)];
  const leaks = records.filter(({ truth }) => truth !== null && truth !== "undrilled");
  const loss = sum(records, ({ truth, score }) =>
    truth === "undrilled" ? 0 : -Math.log(1e-4 + (truth ? score : 1 - score)),
  );
  console.log(
    `| ${name} | ${leaks.filter(({ score }) => score > threshold).length}/${leaks.length} | ${Math.round(loss)} |`,
  );
}

export async function printLeftOut(all: readonly Example[]): Promise<void> {
  const judge = await leftOut(all, "knn");
  printHeader("designs left out");
  for (const [scans, lot] of group(all, (example) => example.scans)) {
    printRow(`\`${scans}\`, lot`, judge(lot));
    printRow(`\`${scans}\`, alone`, judge(lot.map(byItself)));
  }
  printCalibration(judge(all));
  console.log("\n| kind of defect, in lots | from the bottom | from the top |\n|---|---|---|");
  const faces = ["bench", "bench-front"].map((scans) => judge(all.filter((example) => example.scans === scans)));
  for (const kind of new Set(faces[0].flatMap(({ truth }) => truth ?? []))) {
    const cells = faces.map((records) => records.filter(({ truth }) => truth === kind));
    const found = cells.map((own) => `${own.filter(({ status }) => status === "defective").length}/${own.length}`);
    console.log(`| \`${kind}\` | ${found.join(" | ")} |`);
  }
  const believed = all.filter(({ doubts }) => doubts.unexplained.length === 0);
  const both = [...believed, ...believed.map(byItself)];
  console.log("\n| rule | defects found | log loss |\n|---|---|---|");
  printFound("a threshold on the log odds", judged(both, { vias: { kind: "limit", limit: 0.4 } }), both.length);
  for (const kind of CLASSIFIER_KINDS)
    printFound(kind, (kind === "knn" ? judge : await leftOut(all, kind))(both), both.length);
}
