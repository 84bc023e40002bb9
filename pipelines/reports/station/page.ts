import type { Board } from "../../../src/board/board.js";
import { html } from "../../../src/plot/html.js";
import { DIAGNOSIS_STYLE } from "../diagnosis/style.js";
import { diagnosisData, viewerSection } from "../diagnosis/viewer.js";
import { notice, renderPage } from "../page.js";

const STYLE = `
body > header h1 { font-size: 20px; }
#controls { display: flex; flex-wrap: wrap; gap: 10px; align-items: center; margin-bottom: 12px; font-size: 20px; }
#serial { flex: 1; min-width: 140px; padding: 8px 12px; border: 2px solid #aab3bc; border-radius: 6px; }
.action { padding: 8px 22px; border: 2px solid var(--accent); border-radius: 6px; background: var(--accent); color: #fff; font-weight: 600; cursor: pointer; }
.action:disabled { opacity: .35; cursor: default; }
#stop { border-color: #a83f00; background: #a83f00; }
#banner { margin-bottom: 12px; padding: 16px 24px; border: 1px solid var(--rule); border-radius: 6px; background: #fff; font-size: 20px; }
#banner.pass { background: #00684a; color: #fff; }
#banner.fail { background: #b3261e; color: #fff; }
#banner.inconclusive, #banner.error, #banner.stopped, #banner.asking { background: #ffd54a; }
#banner .headline { display: flex; flex-wrap: wrap; gap: 0 28px; align-items: baseline; }
#word { font-size: clamp(34px, 9vw, 88px); font-weight: 800; line-height: 1.1; }
#subject { font-size: 28px; }
#banner .notice { margin: 10px 0 0; color: var(--ink); font-size: 16px; }
#banner progress { width: 100%; height: 22px; accent-color: var(--accent); }
#live-stage { position: relative; margin: 0 auto; background: #e9edf0; color: #0009; }
#live-stage canvas { display: block; width: 100%; }
#live-stage svg { position: absolute; inset: 0; width: 100%; height: 100%; }
#review table { width: auto; margin-bottom: 10px; }
#review select { height: 32px; }
#calls td button { padding: 0; border: 0; background: none; color: var(--accent); text-decoration: underline; cursor: pointer; }
`;

/** The frame that client/station.ts keeps up to date. */
export function stationPage(board: Board, note: string | undefined): string {
  return renderPage({
    title: `Test station for ${board.name}`,
    body: [
      note && notice(note, "good"),
      html`<noscript>The station needs JavaScript.</noscript>
<form id="controls"><label for="serial">Serial number</label>
<input id="serial" autofocus autocomplete="off" spellcheck="false" required>
<button id="start" class="action">Start</button><button id="stop" class="action" type="button" disabled>Stop</button></form>
<div id="refusal" role="alert"></div><div id="notices" role="alert"></div><div id="banner" role="status"></div>
<section id="live" hidden><div id="live-stage"><canvas></canvas><svg aria-label="The scan so far"></svg></div><div id="live-key"></div></section>
<div id="unit-panel" hidden>${viewerSection(board, [], ["top", "bottom"])}<section id="review"></section></div><div id="lot"></div>`,
      diagnosisData(board, []),
    ],
    scripts: ["station"],
    style: DIAGNOSIS_STYLE + STYLE,
    served: true,
  });
}
