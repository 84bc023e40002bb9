import { basename } from "node:path";
import { type Html, html } from "../../src/plot/html.js";
import type { InputRecord, Provenance } from "../results/result-file.js";
import { paragraph, section, table } from "./blocks.js";

export type NamedInput = readonly [role: string, record: InputRecord | undefined];

/** The files and options that a result was made from. */
export function inputsSection(inputs: readonly NamedInput[], options?: Provenance["options"]): Html {
  const rows = inputs.flatMap(([role, record]) =>
    record ? [[role, basename(record.path), html`<span class="hash">${record.sha256}</span>`]] : [],
  );
  const given = Object.entries(options ?? {})
    .map(([name, value]) => `${name} = ${JSON.stringify(value)}`)
    .filter((text) => !text.endsWith(" = {}"));
  return section(
    "Inputs",
    rows.length > 0 && table(["Input", "File", "SHA-256"], rows),
    options && paragraph(`Options: ${given.join("; ") || "the defaults"}.`),
  );
}

/** Of a diagnosis. `withScan` is false on a page about many scans. */
export function provenanceSection({ inputs, options, model_version }: Provenance, withScan: boolean): Html {
  const roles: NamedInput[] = [
    ["Scan", withScan ? inputs.scan : undefined],
    ["Board", inputs.board],
    [`Model, version ${model_version}`, inputs.model],
    ...inputs.golden.map((record): NamedInput => ["Golden scan", record]),
    ["Probe factor", inputs.probe_factor],
  ];
  return inputsSection(roles, options);
}
