import { DEFECT_KINDS, type Defect, type DefectKind } from "../../../../src/board/labels.js";
import { type Html, html } from "../../../../src/plot/html.js";
import type { UnitReply } from "../../station/state.js";
import { element, fill } from "../shared/document.js";

const SOUND = "sound";

/** What a label starts as, for each kind that the diagnosis can tell. */
const LIKELY: Record<"open" | "partial", DefectKind> = { open: "unplated", partial: "ring-crack" };

/** The form in which an engineer confirms or overrules the call on one unit. */
export class ReviewForm {
  /** Whether it holds changes that are not saved. */
  edited = false;
  #reply: UnitReply | undefined;
  #findings = new Map<string, DefectKind | typeof SOUND>();

  constructor(save: (review: { unit: string; sha256: string; defects: Defect[] }) => void) {
    element("#review").addEventListener("change", (event) => {
      const { value, dataset } = event.target as HTMLSelectElement;
      if (dataset.finding === undefined) this.#findings.set(value, LIKELY.open);
      else this.#findings.set(dataset.finding, value as DefectKind);
      this.edited = true;
      this.#draw();
    });
    element("#review").addEventListener("submit", (event) => {
      event.preventDefault();
      this.edited = false;
      if (this.#reply) save({ unit: this.#reply.call.unit, sha256: this.#reply.sha256, defects: this.#defects() });
    });
  }

  show(reply: UnitReply): void {
    const called = reply.view.diagnosis.vias.filter(({ status }) => status === "defective");
    const { review } = reply.call;
    [this.#reply, this.edited] = [reply, false];
    this.#findings = new Map(called.map(({ id, likely_kind = "open" }) => [id, review ? SOUND : LIKELY[likely_kind]]));
    for (const { via, kind } of review?.defects ?? []) this.#findings.set(via, kind);
    this.#draw();
  }

  #defects(): Defect[] {
    return [...this.#findings].flatMap(([via, kind]) => (kind === SOUND ? [] : [{ via, kind }]));
  }

  #row(via: string, finding: string): Html {
    const choices = [SOUND, ...DEFECT_KINDS].map(
      (kind) => html`<option${kind === finding && html` selected`}>${kind}</option>`,
    );
    return html`<tr><td>${via}</td><td><select data-finding="${via}" aria-label="Finding for ${via}">${choices}</select></td></tr>`;
  }

  #draw(): void {
    if (!this.#reply) return;
    const { call, view } = this.#reply;
    const { vias, verdict } = view.diagnosis;
    const defective = this.#defects().map(({ via }) => via);
    const agrees =
      verdict !== "inconclusive" && vias.every(({ id, status }) => defective.includes(id) === (status === "defective"));
    const others = vias
      .filter(({ id }) => !this.#findings.has(id))
      .map(({ id }) => html`<option value="${id}">${id}</option>`);
    const saved =
      call.review &&
      `This call was ${call.overruled ? "overruled" : "confirmed"} on ${new Date(call.review.at).toLocaleString()}.`;
    fill(
      "#review",
      html`<h2>Engineer's review of ${call.unit}</h2>
<p>Say what you found on the board. The vias that you do not name are saved as sound. <strong id="reviewed">${saved}</strong></p>
<form><table><tbody>${[...this.#findings].map(([via, finding]) => this.#row(via, finding))}
<tr><td colspan="2"><select aria-label="Add a via"><option hidden>Add a defective via…</option>${others}</select></td></tr></tbody></table>
<button class="action">${agrees ? "Confirm" : "Overrule"}: ${defective.length > 0 ? "fail" : "pass"}</button></form>`,
    );
  }
}
