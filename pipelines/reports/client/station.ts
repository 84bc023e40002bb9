import { type Content, html } from "../../../src/plot/html.js";
import { notice } from "../blocks.js";
import { DIAGNOSIS_DATA_ID, type DiagnosisData } from "../diagnosis/page-data.js";
import type { AttemptReply, Call, StationState } from "../station/state.js";
import { nameOf } from "../station/symbols.js";
import { UnitViewer } from "./diagnosis/unit-viewer.js";
import { element, fill, onPress, pageData } from "./shared/document.js";
import { type Banner, bannerOf, earlierList, OFFLINE, pickedBanner } from "./station/banner.js";
import { LiveMap } from "./station/live-map.js";
import { ReviewForm } from "./station/review.js";

const POLL_MS = 250;
/** A station that is silent for so long is busy or has hung, and the page says so. */
const SILENCE_MS = 3000;
const TIMEOUT_MS = 60_000;

const data = pageData<DiagnosisData>(DIAGNOSIS_DATA_ID);
const serialField = element<HTMLInputElement>("#serial");
const viewer = new UnitViewer(data);
const liveMap = new LiveMap(data.extent);
const reviewForm = new ReviewForm(new Set(data.viaDiametersMm.map(([id]) => id)), {
  save: (review) => post("review", review),
  refuse: (text) => {
    showRefusal(text);
    serialField.focus();
  },
});

let state: StationState | undefined;
/** The attempt that was picked from a list, and the latest end at that time. A later end takes the screen back. */
let picked: { readonly attempt: number; readonly over: string } | undefined;
/** The attempt whose report is on the screen. */
let panel: { readonly key: string; readonly reply: AttemptReply | null } = { key: "", reply: null };
let lotRevision = "";
/** The ends that this page has had on the screen. */
const displayed = new Set<string>();
/** By selector. Nothing is drawn twice, since that would swallow a press. */
const drawn = new Map<string, string>();

const endOf = (call: Call | undefined): string => `${call?.attempt} ${call?.at}`;
const latestCall = (): Call | undefined => (state?.activity.phase === "ready" ? state.activity.last : undefined);

function draw(selector: string, content: Content): void {
  const markup = String(html`${content}`);
  if (drawn.get(selector) !== markup) fill(selector, content);
  drawn.set(selector, markup);
}

async function get(path: string, query: Record<string, string> = {}): Promise<Response> {
  const watchdog = setTimeout(showSilence, SILENCE_MS);
  try {
    const response = await fetch(`/${path}?${new URLSearchParams(query)}`, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (!response.ok) throw new Error(await response.text());
    return response;
  } finally {
    clearTimeout(watchdog);
  }
}

function showRefusal(text: string): void {
  fill("#refusal", text && notice(text, "bad"));
  if (text) element("#refusal").scrollIntoView({ block: "nearest" });
}

async function post(path: string, body: object): Promise<boolean> {
  const headers = { "Content-Type": "application/json", Authorization: `Bearer ${location.hash.slice(1)}` };
  const reply = await fetch(`/${path}`, { method: "POST", headers, body: JSON.stringify(body) }).catch(() => undefined);
  const text = (await reply?.text()) ?? "The station does not answer.";
  showRefusal(path === "review" && !reply?.ok ? `The review is not saved: ${text}` : text);
  return reply?.ok ?? false;
}

function showBanner({ className, markup }: Banner): void {
  element("#banner").className = className;
  draw("#banner", markup);
}

function showOffline(): void {
  showBanner(OFFLINE);
  for (const selector of ["#earlier", "#unit-panel"]) element(selector).hidden = true;
}

/** A diagnosis keeps the station from answering, so a board in hand stays on the screen. No verdict does. */
function showSilence(): void {
  if (!state || state.activity.phase === "ready") showOffline();
  else
    draw("#notices", notice("The station does not answer. If this outlasts a diagnosis, check that it runs.", "bad"));
}

async function showLot(revision: string): Promise<void> {
  if (lotRevision === revision) return;
  // The server escapes all text in it.
  element("#lot").innerHTML = await (await get("lot")).text();
  for (const time of document.querySelectorAll<HTMLTimeElement>("#lot time:not(:empty)")) {
    time.textContent = new Date(time.dateTime).toLocaleString("sv");
  }
  lotRevision = revision;
}

async function loadPanel(attempt: number | undefined, revision: string): Promise<void> {
  const key = `${attempt} ${revision}`;
  if (panel.key === key) return;
  const reply: AttemptReply | null = attempt ? await (await get("attempt", { id: String(attempt) })).json() : null;
  panel = { key, reply };
  element("#report").hidden = !reply?.view;
  if (reply?.view) viewer.show(reply.view);
  if (reply) reviewForm.show(reply);
}

/** The banner, the list under it and the report change together, so that no verdict stands over another's report. */
function show({ activity, earlier, notices }: StationState): void {
  const [last, own] = [latestCall(), panel.reply?.call];
  const isLookingBack =
    activity.phase === "ready" && own && own.attempt === picked?.attempt && own.attempt !== last?.attempt;
  showBanner(isLookingBack ? pickedBanner(own) : bannerOf(activity));
  for (const call of [...earlier, isLookingBack ? own : last]) displayed.add(endOf(call));
  draw("#earlier", earlierList(earlier, activity.phase === "ready"));
  draw(
    "#notices",
    notices.map((text) => notice(text)),
  );
  draw("#panel-call", own && `${own.verdict.toUpperCase()} · ${nameOf(own)}`);
  element("#panel-call").className = own?.verdict ?? "";
  element("#panel-call").hidden = isLookingBack || own?.attempt === last?.attempt;
  element("#unit-panel").hidden = !own;
  element("#earlier").hidden = earlier.length === 0;
  element("#live").hidden = liveMap.count === 0 || (activity.phase === "ready" && last?.verdict !== "stopped");
  element<HTMLButtonElement>("#stop").disabled = activity.phase === "ready" || !activity.stoppable;
}

async function refresh(): Promise<void> {
  const next: StationState = await (await get("state", { live: liveMap.id, from: String(liveMap.count) })).json();
  state = next;
  liveMap.update(next.live);
  const last = latestCall();
  if (last && picked?.over !== endOf(last)) picked = undefined;
  const inReview = reviewForm.edited ? panel.reply?.call.attempt : undefined;
  await loadPanel(picked?.attempt ?? inReview ?? last?.attempt, next.revision);
  show(next);
  await showLot(next.revision);
}

async function poll(): Promise<void> {
  await refresh().catch(showOffline);
  setTimeout(poll, POLL_MS);
}

/** The attempts whose end the operator has had the chance to read. */
function seen(): number[] {
  const calls = [...(state?.earlier ?? []), latestCall()];
  return calls.flatMap((call) => (call && displayed.has(endOf(call)) ? [call.attempt] : []));
}

function start(serial: string, anew: boolean): void {
  post("start", { serial, anew, seen: seen() });
  picked = undefined;
}

element("#controls").addEventListener("submit", (event) => {
  event.preventDefault();
  start(serialField.value, false);
  serialField.value = "";
});
element("#stop").addEventListener("click", () => post("stop", {}));
onPress("anew", (serial) => start(serial, true));
onPress("answer", (id) => post("answer", { id: Number(id) }));
onPress("seen", () => post("seen", { seen: seen() }));
onPress("back", () => {
  [picked, reviewForm.edited] = [undefined, false];
});
onPress("attempt", (attempt) => {
  picked = { attempt: Number(attempt), over: endOf(latestCall()) };
  element("#banner").scrollIntoView();
});
// A barcode reader is a keyboard. Its text belongs in the field, and its Enter must never press a button.
document.addEventListener("keydown", ({ key, ctrlKey, metaKey, target }) => {
  const isTyping = target instanceof HTMLInputElement && target.type === "text";
  if (/^\S$/.test(key) && !ctrlKey && !metaKey && !isTyping) serialField.focus();
});
poll();
