import { formatNumber } from "../../../../src/plot/axis.js";
import { type Content, type Html, html } from "../../../../src/plot/html.js";
import type { Diagnosis, ViaResult } from "../../../diagnosis/result.js";
import { facts, notice, paragraph, table, warningList } from "../../blocks.js";
import { percent, stateBadge } from "../../diagnosis/symbols.js";

const MOST_NAMES = 12;

function names(vias: readonly ViaResult[]): string {
  const listed = vias.slice(0, MOST_NAMES).map(({ id }) => id);
  return listed.join(", ") + (vias.length > MOST_NAMES ? ` and ${vias.length - MOST_NAMES} more` : "") || "none";
}

function detectionLimit({ detection_limit_db: limit }: ViaResult): string {
  return limit === null ? "none would show" : `${formatNumber(limit, 0)} dB`;
}

/** The verdict, and all that qualifies it. */
export function verdictPanel({ verdict, vias, coverage, face, height_mm, warnings }: Diagnosis): Content {
  const defective = vias.filter(({ status }) => status === "defective");
  const untested = vias.filter(({ status }) => status === "untested");
  return [
    facts([
      ["Verdict", stateBadge(verdict)],
      ["Defective vias", names(defective), defective.length > 0 ? "bad" : undefined],
      ["Vias tested", `${vias.length - untested.length} of ${vias.length} (${percent(coverage)})`],
      ["Scanned", `${face} face, at ${formatNumber(height_mm, 1)} mm`],
    ]),
    warningList(warnings),
    untested.length > 0 &&
      notice(html`<strong>Untested:</strong> ${names(untested)}. A defect there might not show in this scan.`),
  ];
}

/** Defective vias first, then by score. Each name is a button that holds the via's index. */
export function rankingPanel({ vias, threshold }: Diagnosis): Html {
  const rank = ({ status, score }: ViaResult): number => score + (status === "defective" ? 1 : 0);
  const rows = [...vias.entries()]
    .sort(([, a], [, b]) => rank(b) - rank(a) || b.evidence - a.evidence)
    .map(([index, via]) => [
      html`<button type="button" data-via="${index}">${via.id}</button>`,
      stateBadge(via.status),
      via.score,
      via.evidence,
      via.detection_limit_db,
    ]);
  const heads = [
    { label: "Via" },
    { label: "Status" },
    { label: "Score", digits: 3 },
    { label: "Evidence", digits: 0 },
    { label: "Limit", unit: "dB", digits: 0 },
  ];
  return html`<h3>Vias, most suspect first</h3>${table(heads, rows, "vias")}
<p class="note"><b>Score</b>: the probability of a defect; the threshold is ${formatNumber(threshold, 3)}.
<b>Evidence</b>: the drop in misfit when the via may leak, in noise powers.
<b>Limit</b>: the weakest leak that would be found, against an unplated via's.</p>`;
}

export function fitPanel({ fit, placement }: Diagnosis): Content {
  const heads = [
    { label: "Frequency", unit: "GHz" },
    { label: "Noise floor against the peak", unit: "dB", digits: 1 },
    { label: "Unexplained against the whole scan", unit: "dB", digits: 1 },
  ];
  const rows = fit.map(({ frequency_hz, noise_db, residual_db }) => [frequency_hz / 1e9, noise_db, residual_db]);
  return [
    rows.length > 0 && html`<h3>Fit of the source model</h3>${table(heads, rows, "fit")}`,
    placement &&
      paragraph(
        `The board lay at (${formatNumber(placement.x_mm, 2)}, ${formatNumber(placement.y_mm, 2)}) mm in the scanner's `,
        `frame, turned by ${formatNumber(placement.turn_deg, 2)}°${placement.flipped ? " and flipped" : ""}.`,
      ),
  ];
}

export function viaDetails(via: ViaResult): Html {
  return html`<strong>${via.id}</strong> ${stateBadge(via.status)}<dl>
<dt>Score</dt><dd>${formatNumber(via.score, 3)}</dd>
<dt>Evidence</dt><dd>${formatNumber(via.evidence, 0)} × noise</dd>
<dt>Detection limit</dt><dd>${detectionLimit(via)}</dd>
<dt>Position</dt><dd>${formatNumber(via.x_mm, 2)}, ${formatNumber(via.y_mm, 2)} mm</dd></dl>`;
}
