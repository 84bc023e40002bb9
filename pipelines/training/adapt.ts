import { mean, range, rollups, sort } from "d3-array";
import { checkModel, type DiagnosisModel } from "../../models/model-file.js";
import { isSteady, type SteadyErrors } from "../../src/diagnosis/bench/terms.js";
import type { PlacedScan } from "../../src/diagnosis/placement/placed-scan.js";
import { referenceOf, type SoundExample, type SoundReference } from "../../src/diagnosis/reference.js";
import { PRIOR_NAMES, type PriorName } from "../../src/diagnosis/sources/priors.js";
import type { Complex } from "../../src/numerics/linalg/vector.js";
import { rounded } from "../../src/numerics/units.js";
import { firstFew } from "../../src/runtime/words.js";
import { findDoubts } from "../diagnosis/doubts.js";
import { findingsOf } from "../diagnosis/findings.js";
import { judge, listed } from "../diagnosis/verdict.js";
import { featuresOf } from "../diagnosis/via-calls.js";
import { analyseUnits, type ScanSet } from "./examples.js";
import { rangeOf } from "./fit-model.js";
import { fitPriors } from "./fit-priors.js";

/** In scan heights: a via this near a leak shows that leak's shadow, and not what it shows when all is sound. */
const SHADOWED = 4;

/** The mean, over the scans with phase, of each error that belongs to the bench. */
async function steadyErrors(sets: readonly ScanSet[], model: DiagnosisModel): Promise<SteadyErrors> {
  const seen: (readonly [name: string, size: Complex])[] = [];
  for (const set of sets) {
    await analyseUnits(set, { ...model, alone: true }, ({ analysis, context }) => {
      if (!analysis.fit.hasPhase || findDoubts(analysis, context).unexplained.length > 0) return;
      for (const [name, { values }] of analysis.fit.bands.flatMap(({ estimates }) => [...estimates]))
        if (isSteady(name)) seen.push(...values.map((size) => [name, size] as const));
    });
  }
  const meanOf = (own: typeof seen, part: number): number => rounded(mean(own, ([, size]) => size[part]) as number, 3);
  return Object.fromEntries(
    rollups(
      seen,
      (own): Complex => [meanOf(own, 0), meanOf(own, 1)],
      ([name]) => name,
    ),
  );
}

/** What a set's vias show when they are sound. A via that is labelled sound and leaks is left out, with a warning. */
async function referenceFrom(
  set: ScanSet,
  model: DiagnosisModel,
  warnings: string[],
  placings: PlacedScan[],
): Promise<SoundReference[]> {
  const { vias } = set[0].board;
  const examples: SoundExample[] = [];
  await analyseUnits(set, { ...model, alone: true }, ({ analysis, context, unit }) => {
    const findings = findingsOf(analysis, context, featuresOf(model.vias));
    const [doubt] = findings.doubts.unexplained;
    if (doubt) return void warnings.push(`${unit.scan} trains nothing. ${doubt}`);
    placings.push({
      ...analysis.fit.placed,
      maps: analysis.fit.placed.maps.map((map) => ({ ...map, components: {} })),
    });
    const labelled = new Set(unit.defects.map(({ via }) => via));
    const surprises = judge(findings, model).vias.filter(
      ({ id, status }) => status === "defective" && !labelled.has(id),
    );
    if (surprises.length > 0)
      warnings.push(
        `${unit.scan} leaks at ${listed(surprises)}, which the labels call sound. Check the board and its label.`,
      );
    const leaking = vias.filter(({ id }) => labelled.has(id) || surprises.some((via) => via.id === id));
    const reach = SHADOWED * analysis.fit.placed.height;
    const defective = range(vias.length).filter((via) =>
      leaking.some(({ x, y }) => Math.hypot(x - vias[via].x, y - vias[via].y) < reach),
    );
    if (analysis.fit.hasPhase)
      examples.push({ fit: analysis.fit, leaks: analysis.ownLeaks, defective: new Set(defective) });
  });
  return examples.length > 0 ? [referenceOf(examples)] : [];
}

/** A prior is named among the changes from this factor on. */
const NOTABLE = 1.5;

function changesBetween(from: DiagnosisModel, to: DiagnosisModel): string[] {
  const factorOf = (name: PriorName): number => to.priors[name] / from.priors[name];
  const moved = sort(
    PRIOR_NAMES.filter((name) => Math.abs(Math.log(factorOf(name))) > Math.log(NOTABLE)),
    (name) => -Math.abs(Math.log(factorOf(name))),
  );
  const learnt = to.references.slice(0, to.references.length - from.references.length);
  return [
    `${moved.length} of the ${PRIOR_NAMES.length} priors moved by more than a factor of ${NOTABLE}` +
      `${moved.length > 0 ? `: ${firstFew(moved.map((name) => `${name} × ${rounded(factorOf(name), 2)}`))}` : ""}.`,
    `An open via is now expected to leak ${rounded(factorOf("leak.size"), 2)} times as much as before.`,
    `It knows these steady errors of the bench: ${Object.keys(to.bench ?? {}).join(", ") || "none"}.`,
    ...learnt.map(
      ({ face, height_mm, noise }) =>
        `On the ${face} face at ${height_mm} mm, ${noise.filter(Boolean).length} of ${noise.length} sound vias show a steady signal, which is now taken off.`,
    ),
    "The classifier stays as it was.",
  ];
}

/**
 * Adapts a model to a user's designs: their priors, their bench's steady errors, and what each via shows when it is sound. The classifier
 * stays, so a few boards are enough, and none need have a defect.
 */
export async function adaptModel(
  from: DiagnosisModel,
  sets: readonly ScanSet[],
  onProgress?: (message: string) => void,
): Promise<{ model: DiagnosisModel; warnings: string[]; changes: string[] }> {
  const fitted = { ...from, ...(await fitPriors(sets, from, onProgress)) };
  onProgress?.("the bench's steady errors");
  const model = { ...fitted, bench: { ...from.bench, ...(await steadyErrors(sets, fitted)) } };
  const [references, warnings]: [SoundReference[], string[]] = [[], []];
  const placings: PlacedScan[] = [];
  for (const set of sets) {
    onProgress?.(`sound vias of ${set[0].name}: ${set[0].units.length} ${set[1]} scans`);
    references.push(...(await referenceFrom(set, model, warnings, placings)));
  }
  const widened = (known: readonly number[], seen: readonly number[]): [number, number] => rangeOf([...known, ...seen]);
  const units = sets.flatMap(([design]) => design.units);
  const training = {
    ...from.training,
    designs: [...new Set([...from.training.designs, ...sets.map(([{ name }]) => name)])],
    scans: [...new Set([...from.training.scans, ...sets.map(([, scans]) => scans)])],
    via_diameter_mm: widened(
      from.training.via_diameter_mm,
      placings.flatMap(({ board }) => board.vias.map(({ diameter }) => 1000 * diameter)),
    ),
    height_mm: widened(
      from.training.height_mm,
      placings.map(({ height }) => 1000 * height),
    ),
    frequency_hz: widened(
      from.training.frequency_hz,
      placings.flatMap(({ maps }) => maps.map(({ frequency }) => frequency)),
    ),
    boards: from.training.boards + units.length,
    defects: from.training.defects + units.flatMap(({ defects }) => defects).length,
  };
  const adapted = checkModel({ ...model, references: [...references, ...from.references], training });
  return { model: adapted, warnings, changes: changesBetween(from, adapted) };
}
