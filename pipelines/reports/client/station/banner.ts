import { type Content, type Html, html } from "../../../../src/plot/html.js";
import { firstFew } from "../../../../src/runtime/words.js";
import { warningList } from "../../blocks.js";
import type { Activity, Call } from "../../station/state.js";
import { attemptButton, callBadge, nameOf } from "../../station/symbols.js";

export interface Banner {
  /** Gives its colour. */
  readonly className: string;
  readonly markup: Html;
}

function banner(className: string, word: string, subject: string | undefined, advice: Content, more?: Content): Banner {
  const markup = html`<div class="headline"><div id="word">${word}</div><div id="subject">${subject}</div></div>
<p id="advice">${advice}</p>${more}`;
  return { className, markup };
}

function viasOf(defective: readonly string[]): string {
  return defective.length > 0 ? ` Defective vias: ${firstFew(defective)}.` : "";
}

function adviceOn({ verdict, defective }: Call): string {
  switch (verdict) {
    case "pass":
      return "Send the board on, and load the next one.";
    case "fail":
      return `Set the board aside, and load the next one.${viasOf(defective)}`;
    case "inconclusive":
      return "Do not send the board on. Check its seating and its cables, and scan it again.";
    case "error":
      return "Do not send the board on. Its scan could not be used, so scan it again.";
    case "stopped":
      return "Do not send the board on. It has no verdict.";
  }
}

function timeLeft(seconds: number | undefined): string {
  if (seconds === undefined) return "";
  return seconds < 90 ? ` About ${Math.ceil(seconds)} s left.` : ` About ${Math.round(seconds / 60)} min left.`;
}

/** An old verdict must not stay on a screen that no longer hears from the station. */
export const OFFLINE = banner("error", "NO CONNECTION", "", "The station does not answer. Check that it still runs.");

function button(action: string, value: string | number, label: string): Html {
  return html`<button type="button" class="action" data-${action}="${value}">${label}</button>`;
}

function verdictBanner(call: Call, advice: Content, more?: Content): Banner {
  const subject = `${nameOf(call)}${call.reviewed === "overruled" ? ", by an engineer's review" : ""}`;
  return banner(call.verdict, call.verdict.toUpperCase(), subject, advice, [warningList(call.warnings), more]);
}

/** For an attempt that was picked from a list, which need not be of the board on the table. */
export function pickedBanner(call: Call): Banner {
  const advice = `You are looking back at attempt ${call.attempt}.${viasOf(call.defective)}`;
  return verdictBanner(call, advice, button("back", "", "Back to the latest board"));
}

/** The state in one large word, and the next thing to do. */
export function bannerOf(activity: Activity): Banner {
  const { phase } = activity;
  if (phase === "ready") {
    const { last, resumable } = activity;
    if (!last) return banner(phase, "READY", "", "Load a board, and read its barcode or type its serial number.");
    if (last.verdict !== "stopped" || !resumable) return verdictBanner(last, adviceOn(last));
    const advice = "To go on from where it stopped, leave the board in place and enter the same serial number.";
    return verdictBanner(last, advice, button("anew", last.serial ?? "", "Scan it anew"));
  }
  const subject = activity.serial === undefined ? "No serial number" : `Board ${activity.serial}`;
  switch (activity.phase) {
    case "waiting":
      return banner(phase, "WAITING", subject, "Start the scan of this board on the scanner.");
    case "asking":
      return banner(phase, "CHECK", subject, activity.question, button("answer", activity.id, "Go on"));
    case "scanning": {
      const bar = activity.share !== undefined && html`<progress value="${activity.share}"></progress>`;
      return banner(phase, "SCANNING", subject, `Keep clear of the machine.${timeLeft(activity.secondsLeft)}`, bar);
    }
    case "diagnosing":
      return banner(phase, "DIAGNOSING", subject, "Leave the board in place until the verdict shows.");
  }
}

/** The ends of other attempts, which stay until the operator has had the chance to read them. */
export function earlierList(calls: readonly Call[], dismissable: boolean): Html {
  const items = calls.map(
    (call) =>
      html`<li>${callBadge(call)} ${attemptButton(call, nameOf(call))}${viasOf(call.defective)} ${call.warnings[0]}</li>`,
  );
  return html`<h2>Before this</h2><ul>${items}</ul>${dismissable && button("seen", "", "I have seen these")}`;
}
