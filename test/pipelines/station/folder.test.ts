import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { boardsOf, yieldsOf } from "../../../pipelines/station/attempts.js";
import { seededRandom } from "../../../src/numerics/random.js";
import { benchTop, SOUND, scanText, V2_BAD } from "../batch/bench-top.js";
import { callsOn, folderStation } from "./rig.js";

vi.mock("../../../pipelines/diagnosis/diagnoser.js", () => import("../batch/fake-diagnoser.js"));

/** A scan at three frequencies, as its first third and the rest. */
function inParts(scores: number[], noise: number): [string, string] {
  const first = scanText(scores, noise);
  const rows = first.slice(first.indexOf("\n") + 1);
  return [first, rows.replaceAll("3e9", "4e9") + rows.replaceAll("3e9", "5e9")];
}
const whole = (scores: number[], noise: number): string => inParts(scores, noise).join("");
const torn = (scores: number[], noise: number): string => `${scanText(scores, noise)}4e9,8,1`;

async function started(scans = {}) {
  const top = benchTop(scans);
  const station = await folderStation(top);
  const board = async (serial: string, name: string, content: string | number[]) => {
    await station.barcode(serial);
    top.put(`scans/${name}`, content);
    await station.wait(3);
  };
  return { top, board, ...station };
}

describe("a serial number", () => {
  test("goes to the next scan, and not to one that was there before", async () => {
    const { board, verdicts, wait } = await started({ "old.csv": SOUND });
    await board("A", "a.csv", V2_BAD);
    await wait(1);
    expect(verdicts()).toEqual(["? pass", "A fail"]);
  });

  test.each([
    ["in the middle of a row", "b.csv", torn(SOUND, 1), 0.5],
    ["in the middle of a row", "a.csv", torn(SOUND, 1), 3],
    ["in the middle of a row", "b.csv", torn(SOUND, 1), 40],
    ["after a row", "b.csv", scanText(SOUND, 1), 3],
    ["after a row", "a.csv", scanText(SOUND, 1), 40],
  ])("of a file that is cut %s does not go to the next board's %s", async (_, next, cut, seconds) => {
    const { top, board, barcode, wait, verdicts, state } = await started();
    await board("Z", "z.csv", whole(SOUND, 9));
    await barcode("A");
    top.put("scans/a.csv", cut);
    await wait(seconds);
    const before = callsOn(state());
    await board("B", next, whole(SOUND, 2));
    expect(verdicts()).toEqual(["Z pass", "A error", "B pass"]);
    expect([...before, ...callsOn(state())]).toContainEqual(expect.objectContaining({ serial: "A", verdict: "error" }));
  });

  test("that is read just after its scan is a slip, which is shown with the verdict", async () => {
    const { top, board, barcode, wait, verdicts, state } = await started();
    top.put("scans/a.csv", V2_BAD);
    await wait(0.7);
    await barcode("A");
    await wait(2);
    expect(callsOn(state())).toMatchObject([{ verdict: "fail", warnings: [expect.stringMatching(/"A" came after/)] }]);
    await board("B", "b.csv", SOUND);
    expect(verdicts()).toEqual(["? fail", "B pass"]);
  });

  test("that is read just after a scan may be the next board's, so another straight after it is refused", async () => {
    const { top, board, barcode, wait, verdicts } = await started();
    top.put("scans/a.csv", V2_BAD);
    await wait(0.7);
    await barcode("A");
    expect(await barcode("B")).toContain("Neither is kept");
    await board("B", "b.csv", SOUND);
    expect(verdicts()).toEqual(["? fail", "A stopped", "B pass"]);
  });

  test("that is read while its file grows is that scan's", async () => {
    const { top, barcode, wait, verdicts, state } = await started();
    const [first, rest] = inParts(V2_BAD, 0);
    top.put("scans/a.csv", first);
    await barcode("A");
    appendFileSync(top.path("scans/a.csv"), rest);
    await wait(0);
    expect(state().activity).toEqual({ phase: "scanning", serial: "A" });
    expect(state().live.points[1]).toEqual([16, 10, 0.81]);
    await wait(31);
    expect(verdicts()).toEqual(["A fail"]);
  });

  test("is given to no scan when two barcodes or two scans come together", async () => {
    const { top, barcode, wait, verdicts } = await started();
    await barcode("A");
    expect(await barcode("A")).toBeUndefined();
    expect(await barcode("B")).toContain("Neither is kept");
    top.put("scans/a.csv", SOUND);
    await wait(3);
    await barcode("C");
    for (const name of ["c", "d"]) top.put(`scans/${name}.csv`, SOUND);
    await wait(4);
    expect(verdicts()).toEqual(["A stopped", "? pass", "C stopped", "? pass", "? pass"]);
  });

  test("that is read during the diagnosis waits its turn, and the verdict stays on the page", async () => {
    const { top, barcode, wait, state } = await started();
    await barcode("A");
    top.put("scans/a.csv", V2_BAD);
    await wait(1);
    expect(state().activity).toEqual({ phase: "diagnosing", serial: "A" });
    await barcode("B");
    await wait(2);
    expect(state()).toMatchObject({
      activity: { phase: "waiting", serial: "B" },
      earlier: [{ serial: "A", verdict: "fail" }],
    });
  });
});

describe("a scanner that pauses", () => {
  const append = (top, rest) => appendFileSync(top.path("scans/a.csv"), rest);
  const rewrite = (top, rest) =>
    top.put("scans/a.csv", scanText([]) + rest + top.text("scans/a.csv").split(/(?<=_im\n)/)[1]);

  test.each([
    [18, append],
    [120, rewrite],
  ])("for %i s gets one verdict", async (seconds, goOn) => {
    const { top, board, wait, verdicts, state, dashboard } = await started();
    await board("Z", "z.csv", whole(SOUND, 9));
    const [first, rest] = inParts(SOUND, 1);
    await board("A", "a.csv", first);
    await wait(seconds);
    expect(state().activity).toMatchObject({ phase: "asking", serial: "A", question: expect.stringContaining("33 %") });
    goOn(top, rest);
    await wait(3);
    expect([verdicts(), dashboard.ledger.attempts.get(2).judgements.length]).toEqual([["Z pass", "A pass"], 1]);
  });

  test("in the lot's first scan is waited for, if the file was seen to grow", async () => {
    const { top, barcode, wait, verdicts } = await started();
    const [first, rest] = inParts(SOUND, 1);
    await barcode("A");
    top.put("scans/a.csv", scanText([]));
    await wait(1);
    append(top, first.slice(scanText([]).length));
    await wait(18);
    expect(verdicts()).toEqual([]);
    append(top, rest);
    await wait(31);
    expect(verdicts()).toEqual(["A pass"]);
  });

  test("where nothing could show it has its verdict withdrawn, and replaced under the same serial number", async () => {
    const { top, board, wait, verdicts, state, dashboard } = await started();
    const [first, rest] = inParts(SOUND, 1);
    await board("A", "a.csv", first);
    await dashboard.summarise();
    append(top, rest);
    await wait(0);
    await dashboard.summarise();
    expect([verdicts(), existsSync(top.path("out/a.json"))]).toEqual([[], false]);
    expect(top.text("out/summary.csv")).not.toContain("pass");
    await wait(31);
    expect(callsOn(state())).toMatchObject([{ serial: "A", warnings: [expect.stringContaining("replaces")] }]);
  });

  test("may have finished a shorter scan, which the operator can say once", async () => {
    const { board, wait, verdicts, state, intake } = await started();
    await board("Z", "z.csv", whole(SOUND, 9));
    await board("A", "a.csv", SOUND);
    intake.answer(state().activity.id);
    await wait(0);
    await board("B", "b.csv", SOUND);
    expect(verdicts()).toEqual(["Z pass", "A pass", "B pass"]);
  });
});

describe("the lot", () => {
  test("counts each board that is written to the same file", async () => {
    const { top, board, lotText, dashboard } = await started();
    for (const [serial, scores] of Object.entries({ A: V2_BAD, B: V2_BAD, C: SOUND }))
      await board(serial, "scan.csv", scores);
    await dashboard.summarise();
    expect(lotText()).toContain("33.3 % of 3");
    expect(top.text("out/summary.csv")).toMatch(/^scan,fail,.*,A\nscan@2,fail,.*,B\nscan@3,pass,.*,C\n/m);
  });

  test.each([
    ["a.csv", SOUND],
    ["b.csv", SOUND],
    ["a.csv", V2_BAD],
  ])("gives no board the last one's readings, as %s, even after a restart", async (name, scores) => {
    const { top, board, kill } = await started();
    await board("A", "a.csv", scores);
    kill();
    const { barcode, wait, state } = await folderStation(top);
    await barcode("B");
    top.put("copy", top.text("scans/a.csv"));
    renameSync(top.path("copy"), top.path("scans", name));
    await wait(3);
    const warnings = [expect.stringContaining("identical to those of a")];
    expect(state().activity.last).toMatchObject({ serial: "B", verdict: "error", defective: [], warnings });
  });

  test("is as it was after the scans are archived and the station restarted", async () => {
    const { top, board, kill, lotText, dashboard } = await started();
    await board("A", "a.csv", V2_BAD);
    await board("B", "b.csv", SOUND);
    await dashboard.summarise();
    const files = () => ["summary.csv", "index.html"].map((name) => top.text(`out/${name}`));
    const before = [lotText(), ...files()];
    kill();
    for (const folder of ["scans", "out/station/scans"]) rmSync(top.path(folder), { recursive: true });
    mkdirSync(top.path("scans"));
    const again = await folderStation(top);
    await again.dashboard.summarise();
    expect([again.lotText(), ...files()]).toEqual(before);
    expect(again.state()).toMatchObject({ activity: { phase: "ready", last: undefined }, earlier: [{ serial: "B" }] });
  });

  test("has one board after a kill during the diagnosis and a second scan of it", async () => {
    const { top, barcode, wait, kill } = await started();
    await barcode("A");
    top.put("scans/a.csv", V2_BAD);
    await wait(1);
    kill();
    const again = await folderStation(top);
    await again.wait(3);
    await again.barcode("A");
    top.put("scans/a2.csv", SOUND);
    await again.wait(3);
    expect(again.verdicts()).toEqual(["A fail", "A pass"]);
    expect(again.lotText()).toMatch(/100 % of 1.*0 % of 1/s);
    expect(again.state().activity.last.warnings).toEqual(["This board failed attempt 1, at V2."]);
  });
});

// The operator makes at most one slip a board, and reads a barcode after each slip. No station can see through two.
test.each(Array.from({ length: 20 }, (_, i) => i + 1))("the invariants hold in random order %i", async (seed) => {
  const random = seededRandom(seed);
  const pick = <T>(...choices: T[]): T => choices[Math.floor(random() * choices.length)];
  const top = benchTop();
  let station = await folderStation(top);
  const shown = new Set<string>();
  let screen: ReturnType<typeof callsOn> = [];
  const look = () => {
    screen = callsOn(station.state());
    for (const { attempt, verdict } of screen) shown.add(`${attempt} ${verdict}`);
  };
  const barcode = (serial: string) => station.barcode(serial, screen);
  const meanwhile = async () => {
    await station.wait(pick(0, 0.7, 3, 18));
    const accident = pick("look", "look", "look", "none", "none", "none", "stop", "restart");
    if (accident === "look") look();
    if (accident === "stop") await station.intake.stop();
    if (accident !== "restart") return;
    station.kill();
    station = await folderStation(top);
  };

  /** By the noise that marks it, the board and the verdict of each measurement. */
  const truth = new Map<number, { serial: string; verdict: string }>();
  const serials = Array.from({ length: 8 }, (_, i) => (i % 4 === 3 ? `S${i - 2}` : `S${i}`));
  let [slip, isRead] = ["", false];
  for (const [i, serial] of serials.entries()) {
    slip = i === 0 || slip ? "" : pick("", "forgets", "late", "next early", "next very early", "cut", "stale");
    const [scores, noise] = [pick(SOUND, V2_BAD), i + 1];
    const [name, how] = [pick("scans/scan.csv", `scans/${i}.csv`), i === 0 ? "whole" : pick("whole", "parts")];
    const next = serials[i + 1] ?? "last";
    if (!isRead && slip !== "forgets" && slip !== "late") await barcode(serial);
    if (slip === "next very early") await barcode(next);
    await meanwhile();
    // A scan takes longer than a file takes to settle.
    await station.wait(3);
    const [first, rest] = inParts(scores, noise);
    if (slip === "stale") {
      top.put(name, whole(truth.get(1).verdict === "fail" ? V2_BAD : SOUND, 1));
    } else {
      truth.set(noise, { serial, verdict: slip === "cut" ? "error" : scores === SOUND ? "pass" : "fail" });
      top.put(name, slip === "cut" ? pick(first, torn(scores, noise)) : how === "parts" ? first : first + rest);
    }
    await meanwhile();
    if (how === "parts" && slip !== "cut" && slip !== "stale") appendFileSync(top.path(name), rest);
    await meanwhile();
    if (slip === "late") await barcode(serial);
    isRead = slip === "next early";
    if (isRead) await barcode(next);
    if (random() < 0.2) {
      await station.wait(3);
      for (const file of readdirSync(top.path("scans"))) rmSync(top.path("scans", file));
    }
  }
  await station.wait(3);
  await station.barcode("end", []);
  await station.wait(5);
  await station.intake.stop();
  look();

  const { ledger } = station.dashboard;
  expect(ledger.calls).toHaveLength(ledger.attempts.all.length);
  expect(ledger.calls.filter(({ attempt, verdict }) => !shown.has(`${attempt} ${verdict}`))).toEqual([]);
  const judged = ledger.calls.filter(({ verdict }) => verdict !== "stopped");
  const measured = judged.filter(({ warnings }) => !/identical/.test(String(warnings)));
  const noiseOf = ({ attempt }) =>
    Number(readFileSync(ledger.scanOf(ledger.attempts.get(attempt)), "utf8").split(/[,\n]/)[11]);
  expect(measured.map(noiseOf)).toEqual([...truth.keys()]);
  for (const call of measured) {
    const { serial, verdict } = truth.get(noiseOf(call));
    expect([call.serial ?? serial, call.verdict]).toEqual([serial, verdict]);
  }
  const finals = [...new Map(judged.map(({ serial, attempt, verdict }) => [serial ?? attempt, verdict])).values()];
  expect(yieldsOf(boardsOf(ledger.attempts.all))).toMatchObject({
    boards: finals.length,
    pass: finals.filter((verdict) => verdict === "pass").length,
  });
});
