import { type Content, html } from "../../src/plot/html.js";
import type { BatchSummary, UnitOutcome } from "../results/outcome.js";
import { remarksOn } from "../results/urgency.js";

/** An inconclusive board is an error and not a skip, since test stations count a skip as a pass. */
function finding(outcome: UnitOutcome): Content {
  const remarks = remarksOn(outcome).join(" ");
  const output = remarks && html`<system-out>${remarks}</system-out>`;
  switch (outcome.verdict) {
    case "pass":
      return output;
    case "fail":
      return html`<failure type="defective-via" message="Defective vias: ${outcome.defective.join(", ")}"/>${output}`;
    case "inconclusive":
    case "error":
      return html`<error type="${outcome.verdict}" message="${remarks}"/>`;
  }
}

/** One test suite for the design, and one test case for each unit. */
export function junitXml(design: string, { units, counts }: BatchSummary): string {
  const totals = html`tests="${units.length}" failures="${counts.fail}" errors="${counts.inconclusive + counts.error}"`;
  const cases = units.map(
    (outcome) => html`    <testcase classname="${design}" name="${outcome.unit}">${finding(outcome)}</testcase>\n`,
  );
  return html`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="nearscope" ${totals}>
  <testsuite name="${design}" ${totals}>
${cases}  </testsuite>
</testsuites>
`.toString();
}
