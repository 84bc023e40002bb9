// One verdict from several scans of one board: both faces, or either port driven.
import { greatest, min } from "d3-array";
import { InputError } from "../../src/runtime/errors.js";
import { validate } from "../../src/runtime/validate.js";
import { checkMustTest, type Requirements, requirementsSchema } from "./options.js";
import type { Diagnosis, ViaResult } from "./result.js";
import { type Decision, decide } from "./verdict.js";

export interface CombinedDiagnosis extends Decision {
  readonly vias: readonly ViaResult[];
}

/** What any scan finds stands, and so does what any scan that can be believed clears, unless another one suspects it. */
function combinedVia(all: readonly ViaResult[], believed: readonly ViaResult[]): ViaResult {
  const strongest = greatest(all, ({ status, score }) => score + Number(status === "defective")) as ViaResult;
  const { cause: _, cleared_of_cracks, outside_area, ...rest } = strongest;
  const isSuspect = all.some((via) => via.cause === "suspect");
  const isCleared = !isSuspect && believed.some(({ status }) => status === "sound");
  const status = strongest.status === "defective" ? "defective" : isCleared ? "sound" : "untested";
  const causes = all.filter((via) => !via.outside_area).map((via) => via.cause);
  const cause = isSuspect ? "suspect" : causes.every((each) => each === causes[0]) ? causes[0] : undefined;
  const isOutside = all.every((via) => via.outside_area);
  return {
    ...rest,
    status,
    detection_limit_db: min(believed, (via) => via.detection_limit_db) ?? null,
    crack_limit_db: min(believed, (via) => via.crack_limit_db) ?? null,
    carries_current: all.some((via) => via.carries_current ?? true),
    ...(status === "sound" && { cleared_of_cracks: believed.some((via) => via.cleared_of_cracks) }),
    ...(status === "untested" && cause && { cause }),
    ...(isOutside && { outside_area: true }),
  };
}

/** The diagnoses are of one board. Each made its calls with its own threshold. */
export function combineDiagnoses(
  diagnoses: readonly Diagnosis[],
  requirements: Omit<Requirements, "threshold"> = {},
): CombinedDiagnosis {
  validate(requirementsSchema.omit({ threshold: true }), requirements, "Correct this requirement.");
  if (diagnoses.length === 0) throw new InputError("there is no diagnosis to combine", "Give one for each scan.");
  const placesOf = ({ vias }: Diagnosis): string => vias.map(({ id, x_mm, y_mm }) => [id, x_mm, y_mm]).join();
  const stray = diagnoses.findIndex((each) => placesOf(each) !== placesOf(diagnoses[0]));
  if (stray >= 0)
    throw new InputError(`scan ${stray + 1} has other vias than the first`, "Combine scans of one board.");
  checkMustTest(diagnoses[0].vias, requirements);
  // An older result does not say why it was inconclusive.
  const believed = diagnoses.filter(({ doubtful, verdict }) => !(doubtful ?? verdict === "inconclusive"));
  const vias = diagnoses[0].vias.map((_, via) =>
    combinedVia(
      diagnoses.map((each) => each.vias[via]),
      believed.map((each) => each.vias[via]),
    ),
  );
  // What kept a scan from being explained may be a fault that the others could not see.
  const doubts = diagnoses.flatMap((each, i) =>
    believed.includes(each)
      ? []
      : `Scan ${i + 1} cannot be believed, so the board cannot pass. ${each.warnings[0] ?? ""}`.trim(),
  );
  const decision = decide(vias, doubts.length > 0, requirements);
  return { ...decision, warnings: [...doubts, ...decision.warnings], vias };
}
