import { formatNumber } from "../../../../src/plot/axis.js";
import { type Content, type Html, html } from "../../../../src/plot/html.js";
import { firstFew } from "../../../../src/runtime/words.js";
import type { Diagnosis, ViaResult } from "../../../diagnosis/result.js";
import { facts, notice, paragraph, table, warningList } from "../../blocks.js";
import type { UnitView } from "../../diagnosis/page-data.js";
import { percent, stateBadge } from "../../diagnosis/symbols.js";

const MOST_NAMES = 12;
const KINDS = { open: "unplated, or half a barrel", partial: "a crack or a void" } as const;

function names(vias: readonly ViaResult[]): string {
  return (
    firstFew(
      vias.map(({ id }) => id),
      MOST_NAMES,
    ) || "none"
  );
}

/** The evidence is a ratio of powers. */
function signalDb({ evidence }: ViaResult): number {
  return 10 * Math.log10(Math.max(1, evidence));
}

/** The verdict, and all that qualifies it. */
export function verdictPanel({ diagnosis, scannedAt }: UnitView): Content {
  const { verdict, vias, coverage, face, height_mm, warnings, limits = [] } = diagnosis;
  const defective = vias.filter(({ status }) => status === "defective");
  const counted = vias.filter(({ carries_current }) => carries_current !== false);
  const untested = counted.filter(({ status }) => status === "untested");
  const idle = vias.length - counted.length;
  const when = scannedAt && `, ${new Date(scannedAt).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })}`;
  return [
    facts([
      ["Verdict", [stateBadge(verdict), warnings.length > 0 && html` <small>with warnings</small>`]],
      ["Defective vias", names(defective), defective.length > 0 ? "bad" : undefined],
      ["Vias tested", `${counted.length - untested.length} of ${counted.length} (${percent(coverage)})`],
      ["Scanned", [`${face} face, at ${formatNumber(height_mm, 1)} mm`, html`<small>${when}</small>`]],
    ]),
    warningList(warnings),
    untested.length > 0 &&
      notice(html`<strong>Untested:</strong> ${names(untested)}. A defect there might not show in this scan.`),
    idle > 0 &&
      html`<p class="note">Not counted above: ${idle} of the ${vias.length} vias, which carry none of the guide's current.</p>`,
    limits.map((limit) => html`<p class="note">${limit}</p>`),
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
      via.likely_kind ?? "",
      via.x_mm,
      via.y_mm,
      via.score,
      signalDb(via),
      via.detection_limit_db,
    ]);
  const heads = [
    { label: "Via" },
    { label: "Status" },
    { label: "Likely kind" },
    { label: "x", unit: "mm", digits: 2 },
    { label: "y", unit: "mm", digits: 2 },
    { label: "Score", digits: 3 },
    { label: "Signal", unit: "dB", digits: 0 },
    { label: "Limit", unit: "dB", digits: 0 },
  ];
  return html`<h3>Vias, most suspect first</h3>${table(heads, rows, "vias")}
<p class="note"><b>Likely kind</b>: open is ${KINDS.open}; partial is ${KINDS.partial}.
<b>Score</b>: the probability of a defect. From ${formatNumber(threshold, 3)} a via is called defective.
<b>Signal</b>: how far a leak at this via stands out from the scan's noise.
<b>Limit</b>: the weakest leak that would be found here. An unplated via's is 0 dB.</p>`;
}

export function fitPanel({ fit, placement, bench = [], set_aside = [] }: Diagnosis): Content {
  const heads = [
    { label: "Frequency", unit: "GHz" },
    { label: "Noise floor against the peak", unit: "dB", digits: 1 },
    { label: "Unexplained against the whole scan", unit: "dB", digits: 1 },
  ];
  const rows = fit.map(({ frequency_hz, noise_db, residual_db }) => [frequency_hz / 1e9, noise_db, residual_db]);
  const benchHeads = [
    { label: "Error" },
    { label: "Estimate", digits: 3 },
    { label: "Standard error", digits: 3 },
    { label: "Unit" },
  ];
  const benchRows = bench.map(({ name, value, standard_error, unit }) => [name, value, standard_error, unit]);
  return [
    html`<div class="columns">${[
      rows.length > 0 && html`<div><h3>Fit of the source model</h3>${table(heads, rows, "fit")}</div>`,
      bench.length > 0 &&
        html`<div><h3>The bench's errors in this scan</h3>${table(benchHeads, benchRows, "bench")}</div>`,
    ]}</div>`,
    placement &&
      paragraph(
        `The board lay at (${formatNumber(placement.x_mm, 2)}, ${formatNumber(placement.y_mm, 2)}) mm in the scanner's `,
        `frame, turned by ${formatNumber(placement.turn_deg, 2)}°${placement.flipped ? " and flipped" : ""}.`,
      ),
    set_aside.length > 0 &&
      paragraph(
        `Readings that could not be believed and were left out: ${set_aside.length}. The scan's map marks them.`,
      ),
  ];
}

export function viaDetails(via: ViaResult): Html {
  const { likely_kind: kind, leak_db: leak, leak_error_db: error, detection_limit_db: limit } = via;
  const spread = error === undefined ? "" : ` ± ${formatNumber(error, 1)}`;
  const entries = [
    ["Likely", kind && KINDS[kind]],
    ["Leak", leak !== undefined && `${formatNumber(leak, 1)}${spread} dB`],
    ["Score", formatNumber(via.score, 3)],
    ["Signal", `${formatNumber(signalDb(via), 0)} dB over the noise`],
    ["Limit", limit === null ? "no leak would show" : `${formatNumber(limit, 0)} dB`],
    ["Current", via.carries_current === false && "carries none"],
    ["Position", `${formatNumber(via.x_mm, 2)}, ${formatNumber(via.y_mm, 2)} mm`],
  ].map(([name, value]) => value && html`<dt>${name}</dt><dd>${value}</dd>`);
  return html`<strong>${via.id}</strong> ${stateBadge(via.status)}<dl>${entries}</dl>`;
}
