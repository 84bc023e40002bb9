import { sum } from "d3-array";
import type { ConfusionMatrix } from "../../../models/metrics/confusion.js";
import { type Html, html } from "../../../src/plot/html.js";

export const CONFUSION_STYLE = `
.confusion { font-size: 12.5px; }
.confusion :is(th, td) { padding: 5px 4px; }
.confusion td { background: rgb(86 180 233 / calc(var(--share) * 0.7)); }
.confusion tbody th { font-weight: 600; white-space: nowrap; }
#calibration td:nth-child(2) { white-space: nowrap; }
@media print { .columns:has(.confusion, #calibration) { display: block; } }
`;

/** Each count is shaded by its share of its row. */
export function confusionTable(counts: ConfusionMatrix, truths: readonly string[], calls: readonly string[]): Html {
  const rows = counts.map((row, i) => {
    const total = sum(row) || 1;
    const cells = row.map(
      (count) => html`<td class="number" style="--share:${(count / total).toFixed(3)}">${count}</td>`,
    );
    return html`<tr><th scope="row">${truths[i]}</th>${cells}</tr>`;
  });
  const heads = calls.map((call) => html`<th class="number" scope="col">${call}</th>`);
  return html`<div class="table"><table class="confusion"><thead><tr><th>is ↓ called →</th>${heads}</tr></thead>
<tbody>${rows}</tbody></table></div>`;
}
