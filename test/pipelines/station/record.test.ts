import { appendFileSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { describe, expect, test, vi } from "vitest";
import { loadDesign } from "../../../datasets/design.js";
import { readLotRecord, writeLotRecord } from "../../../pipelines/station/record.js";
import { packagePath } from "../../../src/runtime/package.js";
import { benchTop, SOUND, V2_BAD } from "../batch/bench-top.js";
import { folderStation } from "./rig.js";

vi.mock("../../../pipelines/diagnosis/diagnoser.js", () => import("../batch/fake-diagnoser.js"));

const LOG = "out/station/log.jsonl";

async function lotOf(...boards: [serial: string, scan: number[] | string][]) {
  const top = benchTop();
  const station = await folderStation(top, { lot: "L7", stationName: "bench 2", operator: "shift A" });
  for (const [i, [serial, scan]] of boards.entries()) {
    await station.barcode(serial);
    top.put(`scans/u${i + 1}.csv`, scan);
    await station.wait(31);
  }
  const rows = (name: string) => parse(top.text(name), { columns: true });
  return { top, rows, ...station };
}

test("the record has a row for each board, every attempt and review, and both yields", async () => {
  const lot = await lotOf(["A", V2_BAD], ["=B", SOUND], ["A", SOUND], ["C", SOUND], ["D", "junk"]);
  const { top, rows, review, barcode, intake, dashboard } = lot;
  await review(2, { disposition: "fail", why: "Seen in a section", findings: [{ via: "V3", finding: "void" }] });
  await barcode("E");
  await intake.stop();
  const record = await readLotRecord(top.path("out"));
  writeLotRecord(top.path("record"), record);

  expect(top.json("record/record.json")).toEqual(record);
  expect(record).toMatchObject({ version: 1, first_pass_yield: 1 / 4, final_yield: 2 / 4, counts: { boards: 4 } });
  const shift = { lot: "L7", station: "bench 2", operator: "shift A" };
  expect(rows("record/boards.csv")).toMatchObject([
    { serial: "A", disposition: "pass", first_disposition: "fail", verdicts: "fail pass", ...shift },
    { serial: "'=B", disposition: "fail", verdicts: "pass", defective_vias: "V3", reviewed_by: "QA" },
    { serial: "C", disposition: "pass", lot_first_pass_yield: "0.25", lot_final_yield: "0.5" },
    { serial: "D", disposition: "error" },
    { serial: "E", disposition: "untested" },
  ]);
  expect(rows("record/history.csv").slice(0, 4)).toMatchObject([
    { serial: "A", attempt: "1", entry: "scan", result: "fail", defective_vias: "V2", by: "shift A" },
    { serial: "A", attempt: "3", entry: "scan", result: "pass" },
    { attempt: "2", entry: "scan", result: "pass" },
    { attempt: "2", entry: "review", result: "fail", by: "QA", findings: "V3:void", remarks: "Seen in a section" },
  ]);
  expect(top.text("record/history.csv")).not.toContain(top.path());

  await dashboard.summarise();
  expect(rows("out/summary.csv")[1]).toMatchObject({ verdict: "fail", remarks: expect.stringContaining("overruled") });
  await review(1, { disposition: "fail" });
  expect((await readLotRecord(top.path("out"))).boards[0]).toMatchObject({ disposition: "fail", defective: ["V2"] });
});

describe("a review", () => {
  test("is a label only while it covers every via and knows every kind, and can be corrected without its scan", async () => {
    const { top, review } = await lotOf(["A", V2_BAD], ["B", SOUND]);
    await review(2, { disposition: "pass", others_sound: true });
    const labelAfter = async (finding: string, others_sound: boolean) => {
      await review(1, { disposition: "fail", findings: [{ via: "V2", finding }], others_sound });
      const { units } = await loadDesign(top.path("out/station/labelled"));
      return Object.fromEntries(units.map(({ name, defects }) => [name, defects]));
    };
    expect(await labelAfter("void", false)).toEqual({ u2: [] });
    expect(await labelAfter("void", true)).toEqual({ u1: [{ via: "V2", kind: "void" }], u2: [] });
    rmSync(top.path("out/station/scans"), { recursive: true });
    expect(await labelAfter("unplated", true)).toEqual({ u1: [{ via: "V2", kind: "unplated" }], u2: [] });
    expect(await labelAfter("defective", true)).toEqual({ u2: [] });
  });

  test.each([
    [{ sha256: "older" }, /newer scan/],
    [{ findings: [{ via: "V9", finding: "void" }] }, /"V9" is not on the board/],
    [{ by: "" }, /no name/],
    [{ disposition: "pass" }, /without a reason/],
    [{ disposition: "pass", why: "x", findings: [{ via: "V2", finding: "void" }] }, /cannot pass/],
  ])("with %j is refused", async (said, message) => {
    const { review } = await lotOf(["A", V2_BAD]);
    await expect(review(1, { disposition: "fail", ...said })).rejects.toThrow(message);
  });

  test("that cannot be written has not happened, and one whose label cannot be says so", async () => {
    const { top, review, verdicts } = await lotOf(["A", V2_BAD]);
    const overrule = { disposition: "pass", why: "False call", others_sound: true };
    const log = top.text(LOG);
    rmSync(top.path(LOG));
    mkdirSync(top.path(LOG));
    await expect(review(1, overrule)).rejects.toThrow(/log\.jsonl/);
    expect(verdicts()).toEqual(["A fail"]);
    rmSync(top.path(LOG), { recursive: true });
    top.put("out/station/labelled", "in the way");
    expect(await review(1, overrule)).toContain("The review is saved, but its label");
    expect([verdicts(), top.text(LOG).startsWith(log)]).toEqual([["A pass"], true]);
  });
});

describe("the log", () => {
  test("only grows, and outlives a line that a kill cut short", async () => {
    const { top, kill } = await lotOf(["A", V2_BAD]);
    kill();
    const before = top.text(LOG);
    appendFileSync(top.path(LOG), '{"at":"20');
    await (await folderStation(top)).barcode("B");
    expect(top.text(LOG).startsWith(before)).toBe(true);
    expect((await readLotRecord(top.path("out"))).boards.map(({ serial }) => serial)).toEqual(["A", "B"]);
  });

  test.each([
    ['"version":2', '"version":3', /line 1, version: a newer nearscope/],
    ['"event":"arrived"', '"event":arrived', /line 4: this is not a line of JSON/],
    ['"verdict":"fail"', '"verdict":"ok"', /line 5, verdict/],
    [/.*"arrived".*\n/, "", /line 4: attempt 1 is open, and cannot be judged/],
  ])("with %s damaged is refused, and stays as it is", async (part, damage, message) => {
    const { top, kill } = await lotOf(["A", V2_BAD]);
    kill();
    const damaged = top.text(LOG).replace(part, damage);
    top.put(LOG, damaged);
    await expect(folderStation(top)).rejects.toThrow(message);
    expect(top.text(LOG)).toBe(damaged);
  });

  test("is needed for a record", async () => {
    await expect(readLotRecord(benchTop().path("scans"))).rejects.toThrow(/no station has kept a lot here/);
  });
});

// Files as a release wrote them, which are never changed.
describe("a stored log", () => {
  const fixture = (name: string) => packagePath("test", "pipelines", "station", "fixtures", name);

  test("of version 2 opens whole, with nothing beside it", async () => {
    const { boards, ...totals } = await readLotRecord(fixture("lot-v2"));
    expect(totals).toMatchObject({ first_pass_yield: 1 / 4, final_yield: 2 / 4 });
    const shift = { lot: "L7", station: "bench 2", operator: "shift A" };
    const review = {
      by: "QA",
      why: "Seen in a section",
      findings: [{ via: "V3", finding: "void" }],
      others_sound: false,
    };
    expect(boards).toMatchObject([
      {
        serial: "A",
        disposition: "pass",
        attempts: [
          { verdict: "fail", defective: ["V2"], withdrawn: ["fail"], ...shift },
          { verdict: "pass", untested: ["V4"] },
        ],
      },
      { serial: "B", disposition: "fail", defective: ["V3"], attempts: [{ verdict: "pass", reviews: [review] }] },
      { serial: "C", disposition: "untested", attempts: [{ verdict: "stopped" }] },
      { serial: null, disposition: "pass" },
      { serial: "D", disposition: "error" },
    ]);
  });

  test("of version 1 opens whole with its lot, and a station goes on from it", async () => {
    const top = benchTop();
    cpSync(fixture("lot-v1"), top.path("out"), { recursive: true });
    const { scans } = top.json("out/station/log.json");
    const { boards, counts } = await readLotRecord(top.path("out"));
    const overruled = { at: scans[0].review.at, disposition: "pass", findings: [], others_sound: true };
    const confirmed = { at: scans[1].review.at, findings: [{ via: "V22", finding: "unplated" }] };
    expect(boards).toMatchObject([
      { serial: "SN-1", disposition: "pass", attempts: [{ verdict: "fail", reviews: [overruled] }] },
      // The next board's scan had the same name, and replaced this one's result.
      { serial: "SN-2", disposition: "fail", attempts: [{ sha256: scans[1].sha256, reviews: [confirmed] }] },
      { serial: "SN-3", disposition: "pass", attempts: [{ unit: "scan", sha256: scans[2].sha256 }] },
      { serial: null, disposition: "pass", attempts: [{ unit: "unnamed" }] },
    ]);
    expect([counts.boards, readdirSync(top.path("out/station"))]).toEqual([4, ["log.json"]]);

    cpSync(packagePath("datasets", "boards", "line", "back", "u04.csv.gz"), top.path("scans/first.csv.gz"));
    await (await folderStation(top)).wait(3);
    expect(top.text("out/station/log.json")).toBe(readFileSync(fixture("lot-v1/station/log.json"), "utf8"));
    renameSync(top.path("out/station/log.json"), top.path("old.json"));
    expect((await readLotRecord(top.path("out"))).boards).toEqual(boards);
  });

  test("of version 1 keeps the scanner's warnings, and a scan that it had not diagnosed gets its verdict", async () => {
    const top = benchTop();
    cpSync(packagePath("test", "fixtures", "station-log-v1.json"), top.path("out/station/log.json"));
    top.put("out/station/scans/A%2F1 (2).csv", V2_BAD);
    const [{ serial, warnings, review }] = top.json("out/station/log.json").scans;
    await (await folderStation(top)).wait(3);
    const { boards } = await readLotRecord(top.path("out"));
    expect(boards.find((board) => board.serial === serial).attempts).toMatchObject([
      {
        remarks: expect.arrayContaining(warnings),
        reviews: [{ at: review.at, findings: [{ finding: "ring-crack" }] }],
      },
    ]);
    expect(boards).toContainEqual(expect.objectContaining({ serial: "A/1", disposition: "fail" }));
    expect(existsSync(top.path("out/A%2F1 (2).json"))).toBe(true);
  });
});
