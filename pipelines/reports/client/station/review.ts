import { DEFECT_KINDS } from "../../../../src/board/labels.js";
import { type Html, html } from "../../../../src/plot/html.js";
import { stateBadge } from "../../diagnosis/symbols.js";
import type { AttemptReply, Finding, Review } from "../../station/state.js";
import { nameOf } from "../../station/symbols.js";
import { element, fill } from "../shared/document.js";

/** The empty finding says nothing of a via. */
const CHOICES: readonly (readonly [Finding | "", label: string])[] = [
  ["", "not looked at"],
  ["sound", "sound"],
  ["defective", "defective, kind not known"],
  ...DEFECT_KINDS.map((kind) => [kind, kind] as const),
];

export interface ReviewActions {
  /** Whether it was saved. */
  save(review: Omit<Review, "at"> & { attempt: number }): Promise<boolean>;
  /** Says why some typing was not taken. */
  refuse(text: string): void;
}

function field(name: string): HTMLInputElement {
  return element<HTMLInputElement>(`#review [name=${name}]`);
}

function reviewLine({ at, by, why, disposition, findings, others_sound }: Review): Html {
  const seen = [...findings.map(({ via, finding }) => `${via} ${finding}`), others_sound && "all other vias sound"];
  const parts = [`${new Date(at).toLocaleString("sv")}${by && `, ${by}`}`, seen.filter(Boolean).join(", "), why];
  return html`<p>${stateBadge(disposition)} ${parts.filter(Boolean).join(" · ")}</p>`;
}

/** The form in which an engineer says what a board turned out to be. It guesses nothing. */
export class ReviewForm {
  /** Whether it holds changes that are not saved. */
  edited = false;
  readonly #vias: ReadonlySet<string>;
  readonly #actions: ReviewActions;
  #reply: AttemptReply | undefined;
  #findings = new Map<string, Finding | "">();

  constructor(vias: ReadonlySet<string>, actions: ReviewActions) {
    this.#vias = vias;
    this.#actions = actions;
    const form = element<HTMLFormElement>("#review form");
    form.addEventListener("input", ({ target }) => {
      const { value, dataset } = target as HTMLSelectElement;
      if (dataset.finding !== undefined) this.#findings.set(dataset.finding, value as Finding);
      this.edited = true;
    });
    field("via").addEventListener("change", () => this.#addVia());
    form.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && event.target instanceof HTMLInputElement) this.#onEnter(event);
    });
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#save((event.submitter as HTMLButtonElement).value === "pass" ? "pass" : "fail");
    });
  }

  /** What is being typed stays, while the list of saved reviews follows the other pages. */
  show(reply: AttemptReply): void {
    const { call, reviews, called, sha256 } = reply;
    element("#review form").hidden = sha256 === undefined;
    element("#review").hidden = sha256 === undefined && reviews.length === 0;
    fill("#review h2", `Engineer's review · ${nameOf(call)}`);
    fill("#reviews", reviews.map(reviewLine));
    if (this.edited && this.#reply?.call.attempt === call.attempt) return;
    [this.#reply, this.edited] = [reply, false];
    const last = reviews.findLast((review) => review.sha256 === sha256);
    this.#findings = new Map(called.map((via) => [via, ""]));
    for (const { via, finding } of last?.findings ?? []) this.#findings.set(via, finding);
    field("others").checked = last?.others_sound ?? false;
    for (const name of ["via", "why"]) field(name).value = "";
    this.#draw();
  }

  /** A barcode ends with Enter too, so Enter never saves a review. */
  #onEnter(event: KeyboardEvent): void {
    event.preventDefault();
    if (event.target === field("via") && this.#addVia()) return;
    const problem = event.target === field("via") ? "The board has no such via." : "Enter does not save a review.";
    field("via").value = "";
    this.#actions.refuse(`${problem} If a barcode went into the review, take it out there, and read it again.`);
  }

  #addVia(): boolean {
    const typed = field("via").value.trim();
    const via = this.#vias.has(typed) ? typed : [...this.#vias].find((id) => id.toLowerCase() === typed.toLowerCase());
    if (via === undefined) return typed === "";
    if (!this.#findings.get(via)) this.#findings.set(via, "defective");
    field("via").value = "";
    this.#draw();
    return true;
  }

  async #save(disposition: Review["disposition"]): Promise<void> {
    const { call, sha256 } = this.#reply ?? {};
    if (!call || sha256 === undefined) return;
    if (!this.#addVia()) return this.#actions.refuse(`The board has no via ${field("via").value}.`);
    const findings = [...this.#findings].flatMap(([via, finding]) => (finding ? [{ via, finding }] : []));
    const others_sound = field("others").checked;
    if (others_sound && findings.length < this.#findings.size) {
      return this.#actions.refuse("To call the other vias sound, give a finding for each via in the list.");
    }
    const said = { by: field("by").value, why: field("why").value, disposition, findings, others_sound };
    if (await this.#actions.save({ attempt: call.attempt, sha256, ...said })) this.edited = false;
  }

  #draw(): void {
    const rows = [...this.#findings].map(([via, finding]) => {
      const options = CHOICES.map(
        ([value, label]) => html`<option value="${value}"${value === finding && html` selected`}>${label}</option>`,
      );
      return html`<tr><td>${via}</td><td><select data-finding="${via}" aria-label="Finding for ${via}">${options}</select></td></tr>`;
    });
    fill("#review tbody", rows);
  }
}
