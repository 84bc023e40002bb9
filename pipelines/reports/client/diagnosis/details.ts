import { formatNumber } from "../../../../src/plot/axis.js";
import { type Content, type Html, html } from "../../../../src/plot/html.js";
import { firstFew } from "../../../../src/runtime/words.js";
import type { Diagnosis, ViaResult } from "../../../diagnosis/result.js";
import { badge, columns, facts, notice, paragraph, table, warningList } from "../../blocks.js";
import type { UnitView } from "../../diagnosis/page-data.js";
import { percent, stateBadge } from "../../diagnosis/symbols.js";

const MOST_NAMES = 12;
const KINDS = { open: "unplated, or half a barrel", partial: "a crack or a void" } as const;

function names(vias: readonly ViaResult[]): string {
  const ids = vias.map(({ id }) => id);
  return firstFew(ids, MOST_NAMES) || "none";
}

function note(text: string): Html {
  return html`<p class="note">${text}</p>`;
}

/** The evidence is a ratio of powers. */
function signalDb({ evidence }: ViaResult): number {
  return 10 * Math.log10(Math.max(1, evidence));
}

function statusBadge({ status, outside_area }: ViaResult): Html {
  return outside_area && status === "untested" ? badge("outside") : stateBadge(status);
}

/** The verdict, and all that qualifies it. */
export function verdictPanel({ diagnosis, scannedAt }: UnitView): Content {
  const { verdict, vias, face, height_mm, warnings, limits = [], tested_for, compared_with } = diagnosis;
  const defective = vias.filter(({ status }) => status === "defective");
  const inArea = vias.filter(({ outside_area }) => !outside_area);
  const counted = inArea.filter(({ carries_current }) => carries_current !== false);
  const untested = counted.filter(({ status }) => status === "untested");
  const tested = counted.length - untested.length;
  const uncounted = [
    [vias.length - inArea.length, "lie outside the area that was asked for"] as const,
    [inArea.length - counted.length, "carry none of the guide's current"] as const,
  ].flatMap(([count, why]) =>
    count > 0 ? [`Not counted above: ${count} of the ${vias.length} vias, which ${why}.`] : [],
  );
  const ambiguous = defective.flatMap(({ id, could_be = [] }) =>
    could_be.length > 0 ? [`${id} could be ${could_be.join(" or ")}`] : [],
  );
  const when = scannedAt && `, ${new Date(scannedAt).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })}`;
  return [
    facts([
      ["Verdict", [stateBadge(verdict), warnings.length > 0 && html` <small>with warnings</small>`]],
      ["Defective vias", names(defective), defective.length > 0 ? "bad" : undefined],
      [
        "Vias tested",
        counted.length > 0 ? `${tested} of ${counted.length} (${percent(tested / counted.length)})` : "none",
      ],
      ["Scanned", [`${face} face, at ${formatNumber(height_mm, 1)} mm`, html`<small>${when}</small>`]],
    ]),
    (tested_for || compared_with) && paragraph([tested_for, compared_with].filter(Boolean).join(" ")),
    warningList(warnings),
    ambiguous.length > 0 &&
      notice(
        html`<strong>Check the neighbours too:</strong> ${ambiguous.join("; ")}. The scan cannot tell them apart.`,
      ),
    untested.length > 0 &&
      notice(html`<strong>Untested:</strong> ${names(untested)}. A defect there might not show in this scan.`),
    [...uncounted, ...limits].map(note),
  ];
}

/** Defective vias first, then by score. Each name is a button that holds the via's index. */
export function rankingPanel({ vias, threshold }: Diagnosis): Html {
  const rank = ({ status, score }: ViaResult): number => score + (status === "defective" ? 1 : 0);
  const hasCracks = vias.some(({ crack_limit_db }) => crack_limit_db !== undefined);
  const rows = [...vias.entries()]
    .sort(([, a], [, b]) => rank(b) - rank(a) || b.evidence - a.evidence)
    .map(([index, via]) => [
      html`<button type="button" data-via="${index}">${via.id}</button>`,
      statusBadge(via),
      via.likely_kind ?? "",
      via.x_mm,
      via.y_mm,
      via.score,
      signalDb(via),
      via.detection_limit_db,
      ...(hasCracks ? [via.crack_limit_db ?? null] : []),
    ]);
  const heads = [
    "Via",
    "Status",
    "Likely kind",
    { label: "x", unit: "mm", digits: 2 },
    { label: "y", unit: "mm", digits: 2 },
    { label: "Score", digits: 3 },
    { label: "Signal", unit: "dB", digits: 0 },
    { label: "Limit", unit: "dB", digits: 0 },
    ...(hasCracks ? [{ label: "Crack limit", unit: "dB", digits: 1 }] : []),
  ];
  return html`<h3>Vias, most suspect first</h3>${table(heads, rows, "vias")}
<p class="note"><b>Likely kind</b>: open is ${KINDS.open}; partial is ${KINDS.partial}.
<b>Score</b>: the probability of a defect. From ${formatNumber(threshold, 3)} a via is called defective.
<b>Signal</b>: how far a leak at this via stands out from the scan's noise.
<b>Limit</b>: the weakest leak that would be found here. An unplated via's is 0 dB.
${hasCracks && html`<b>Crack limit</b>: at 0 dB or less, a crack would have shown.`}</p>`;
}

export function fitPanel({ fit, placement, bench = [], set_aside = [] }: Diagnosis): Content {
  const heads = [
    { label: "Frequency", unit: "GHz" },
    { label: "Noise floor against the peak", unit: "dB", digits: 1 },
    { label: "Unexplained against the whole scan", unit: "dB", digits: 1 },
  ];
  const rows = fit.map(({ frequency_hz, noise_db, residual_db }) => [frequency_hz / 1e9, noise_db, residual_db]);
  const benchHeads = ["Error", { label: "Estimate", digits: 3 }, { label: "Standard error", digits: 3 }, "Unit"];
  const benchRows = bench.map(({ name, value, standard_error, unit }) => [name, value, standard_error, unit]);
  return [
    columns(
      rows.length > 0 && html`<h3>Fit of the source model</h3>${table(heads, rows, "fit")}`,
      bench.length > 0 && html`<h3>The bench's errors in this scan</h3>${table(benchHeads, benchRows, "bench")}`,
    ),
    placement &&
      note(
        `The board lay at (${formatNumber(placement.x_mm, 2)}, ${formatNumber(placement.y_mm, 2)}) mm in the scanner's ` +
          `frame, turned by ${formatNumber(placement.turn_deg, 2)}°${placement.flipped ? " and flipped" : ""}.`,
      ),
    set_aside.length > 0 &&
      note(`Readings that could not be believed and were left out: ${set_aside.length}. The scan's map marks them.`),
  ];
}

export function viaDetails(via: ViaResult): Html {
  const { likely_kind: kind, leak_db: leak, leak_error_db: error, detection_limit_db: limit } = via;
  const { crack_limit_db: crack, could_be = [] } = via;
  const spread = error === undefined ? "" : ` ± ${formatNumber(error, 1)}`;
  const entries = [
    ["Likely", kind && KINDS[kind]],
    ["Could be", could_be.join(", ")],
    ["Leak", leak !== undefined && `${formatNumber(leak, 1)}${spread} dB`],
    ["Score", formatNumber(via.score, 3)],
    ["Signal", `${formatNumber(signalDb(via), 0)} dB over the noise`],
    ["Limit", limit === null ? "no leak would show" : `${formatNumber(limit, 0)} dB`],
    ["A crack", crack !== undefined && (crack !== null && crack <= 0 ? "would show" : "would not show")],
    ["Current", via.carries_current === false && "carries none"],
    ["Position", `${formatNumber(via.x_mm, 2)}, ${formatNumber(via.y_mm, 2)} mm`],
  ].map(([name, value]) => value && html`<dt>${name}</dt><dd>${value}</dd>`);
  return html`<strong>${via.id}</strong> ${statusBadge(via)}<dl>${entries}</dl>`;
}
