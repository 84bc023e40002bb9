import { notice } from "../blocks.js";
import { DIAGNOSIS_DATA_ID, type DiagnosisData } from "../diagnosis/page-data.js";
import type { StationState, UnitReply } from "../station/state.js";
import { UnitViewer } from "./diagnosis/unit-viewer.js";
import { element, fill, onPress, pageData } from "./shared/document.js";
import { type Banner, bannerOf, OFFLINE } from "./station/banner.js";
import { LiveMap } from "./station/live-map.js";
import { ReviewForm } from "./station/review.js";

const POLL_MS = 250;
const TIMEOUT_MS = 60_000;

const data = pageData<DiagnosisData>(DIAGNOSIS_DATA_ID);
const serialField = element<HTMLInputElement>("#serial");
const viewer = new UnitViewer(data);
const liveMap = new LiveMap(data.extent);
const reviewForm = new ReviewForm((review) => post("review", review));

/** The unit that was picked from the table, in place of the latest one. */
let picked: string | undefined;
/** What is on the screen. Nothing is drawn twice, since that would swallow a press. */
const shown = { banner: "", notices: "", lot: "", unit: "" };

function get(path: string, query: Record<string, string> = {}): Promise<Response> {
  return fetch(`/${path}?${new URLSearchParams(query)}`, { signal: AbortSignal.timeout(TIMEOUT_MS) });
}

async function post(path: string, body: object): Promise<void> {
  const headers = { "Content-Type": "application/json", Authorization: `Bearer ${location.hash.slice(1)}` };
  const reply = await fetch(`/${path}`, { method: "POST", headers, body: JSON.stringify(body) }).catch(() => undefined);
  fill("#refusal", !reply?.ok && notice((await reply?.text()) ?? "The station does not answer.", "bad"));
  if (!reply?.ok) element("#refusal").scrollIntoView({ block: "nearest" });
}

function showBanner({ className, markup }: Banner): void {
  if (shown.banner === String(markup)) return;
  shown.banner = String(markup);
  element("#banner").className = className;
  fill("#banner", markup);
}

async function showLot(revision: string): Promise<void> {
  if (shown.lot === revision) return;
  // The server escapes all text in it.
  element("#lot").innerHTML = await (await get("lot")).text();
  for (const time of document.querySelectorAll<HTMLTimeElement>("#lot time:not(:empty)")) {
    time.textContent = new Date(time.dateTime).toLocaleString("sv");
  }
  shown.lot = revision;
}

async function showUnit(name: string | undefined, revision: string): Promise<void> {
  const key = `${name} ${revision}`;
  if (shown.unit === key || reviewForm.edited) return;
  const response = name === undefined ? undefined : await get("unit", { name });
  element("#unit-panel").hidden = !response?.ok;
  if (response?.ok) {
    const reply: UnitReply = await response.json();
    viewer.show(reply.view);
    reviewForm.show(reply);
  }
  shown.unit = key;
}

async function refresh(): Promise<void> {
  const response = await get("state", { live: liveMap.id, from: String(liveMap.count) });
  const { activity, notices, revision, live }: StationState = await response.json();
  const { phase } = activity;
  const busy = phase !== "ready" && phase !== "stopped";
  showBanner(bannerOf(activity));
  const boxes = notices.map((text) => notice(text));
  if (shown.notices !== String(notices)) fill("#notices", boxes);
  shown.notices = String(notices);
  element<HTMLButtonElement>("#stop").disabled = !busy;
  liveMap.update(live);
  element("#live").hidden = phase === "ready" || liveMap.count === 0;
  await showUnit(picked ?? (phase === "ready" ? activity.last?.unit : undefined), revision);
  await showLot(revision);
}

async function poll(): Promise<void> {
  await refresh().catch(() => showBanner(OFFLINE));
  setTimeout(poll, POLL_MS);
}

function pick(unit: string | undefined): void {
  [picked, reviewForm.edited] = [unit, false];
  shown.unit = "";
}

element("#controls").addEventListener("submit", (event) => {
  event.preventDefault();
  post("start", { serial: serialField.value });
  serialField.value = "";
  pick(undefined);
});
element("#stop").addEventListener("click", () => post("stop", {}));
onPress("answer", (id) => post("answer", { id: Number(id) }));
onPress("unit", (unit) => {
  pick(unit);
  element("#banner").scrollIntoView();
});
// A barcode reader is a keyboard. Its text belongs in the field, and its Enter must never press a button.
document.addEventListener("keydown", ({ key, ctrlKey, metaKey, target }) => {
  if (/^\S$/.test(key) && !ctrlKey && !metaKey && !(target as Element).closest("#review select")) serialField.focus();
});
poll();
