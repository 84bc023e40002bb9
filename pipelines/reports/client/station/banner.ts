import { type Content, type Html, html } from "../../../../src/plot/html.js";
import { firstFew } from "../../../../src/runtime/words.js";
import { warningList } from "../../blocks.js";
import type { Activity, Call } from "../../station/state.js";

export interface Banner {
  /** Gives its colour. */
  readonly className: string;
  readonly markup: Html;
}

function banner(className: string, word: string, subject: string | undefined, advice: Content, more?: Content): Banner {
  const markup = html`<div class="headline"><div id="word">${word}</div><div id="subject">${subject && `Board ${subject}`}</div></div>
<p id="advice">${advice}</p>${more}`;
  return { className, markup };
}

function adviceOn({ verdict, defective }: Call): string {
  switch (verdict) {
    case "pass":
      return "Send the board on, and load the next one.";
    case "fail":
      return `Set the board aside, and load the next one. Defective vias: ${firstFew(defective)}.`;
    case "inconclusive":
      return "Do not send the board on. Check its seating and its cables, and scan it again.";
    case "error":
      return "Do not send the board on. Its scan could not be used, so scan it again.";
  }
}

function timeLeft(seconds: number | undefined): string {
  if (seconds === undefined) return "";
  return seconds < 90 ? ` About ${Math.ceil(seconds)} s left.` : ` About ${Math.round(seconds / 60)} min left.`;
}

/** An old verdict must not stay on a screen that no longer hears from the station. */
export const OFFLINE = banner("error", "NO CONNECTION", "", "The station does not answer. Check that it still runs.");

/** The state in one large word, and the next thing to do. */
export function bannerOf(activity: Activity): Banner {
  const { phase } = activity;
  switch (phase) {
    case "ready": {
      const { last } = activity;
      if (!last) return banner(phase, "READY", "", "Load a board, and read its barcode or type its serial number.");
      const subject = `${last.serial ?? last.unit}${last.overruled ? ", by an engineer's review" : ""}`;
      return banner(last.verdict, last.verdict.toUpperCase(), subject, adviceOn(last), warningList(last.warnings));
    }
    case "waiting":
      return banner(phase, "WAITING", activity.serial, "Start the scan of this board on the scanner.");
    case "asking": {
      const button = html`<button type="button" class="action" data-answer="${activity.id}">Go on</button>`;
      return banner(phase, "CHECK", activity.serial, activity.question, button);
    }
    case "scanning": {
      const bar = activity.share !== undefined && html`<progress value="${activity.share}"></progress>`;
      const advice = `Keep clear of the machine.${timeLeft(activity.secondsLeft)}`;
      return banner(phase, "SCANNING", activity.serial, advice, bar);
    }
    case "diagnosing":
      return banner(phase, "DIAGNOSING", activity.serial, "Leave the board in place until the verdict shows.");
    case "stopped": {
      const advice = "Leave the board in place. To go on from where it stopped, enter the same serial number.";
      return banner(phase, "STOPPED", activity.serial, activity.reason, html`<p>${advice}</p>`);
    }
  }
}
