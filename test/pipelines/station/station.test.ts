import { readdirSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { readLotRecord } from "../../../pipelines/station/record.js";
import { benchTop, SOUND, V2_BAD } from "../batch/bench-top.js";
import { scanner, station } from "./rig.js";

vi.mock("../../../pipelines/diagnosis/diagnoser.js", () => import("../batch/fake-diagnoser.js"));

test("only its own page, with the token, can move the probe or write", async () => {
  const top = benchTop();
  const { table, options } = await scanner(() => SOUND);
  const { send, get, url } = await station(top, { scanner: { ...options, yes: true } });
  const { hash, port, hostname } = new URL(url);
  const [body, Authorization] = [{ serial: "1" }, `Bearer ${hash.slice(1)}`];
  const statuses = [
    await send("/start", { body, headers: {} }),
    await send("/review", { body, headers: { Authorization: "Bearer wrong" } }),
    await send("/start", { body, headers: { Authorization, Origin: "http://site.example" } }),
    await send("/state", { headers: { Host: `site.example:${port}` } }),
    await send("/start"),
    await send("/start", { body: "{" }),
    await send("/start", { body: { serial: " " } }),
    await send("/start", { body: { serial: "é".repeat(99) } }),
    await send("/attempt?id=../board"),
  ].map(({ status }) => status);
  expect([hostname, ...statuses]).toEqual(["127.0.0.1", 403, 403, 403, 403, 404, 400, 400, 400, 400]);
  expect([(await get("/state")).activity, table.heard]).toEqual([{ phase: "ready", resumable: true }, []]);
  expect((await send("/", { headers: {} })).text).not.toContain(hash.slice(1));
});

test("over a scanner it asks, stops, resumes, keeps every scan of a board, and remembers all after a restart", async () => {
  const top = benchTop();
  let [scores, stuck] = [V2_BAD, true];
  const { table, options } = await scanner(() => scores, { onMove: (count) => count === 4 && stuck });
  const first = await station(top, { scanner: { ...options, timeoutSeconds: 60 } });
  const serial = "../A 1";
  const begin = async () => {
    await first.barcode(serial);
    const { activity } = await first.reaches({ phase: "asking" });
    expect((await first.post("/answer", { id: activity.id - 1 })).status).toBe(400);
    expect((await first.barcode("B")).text).toContain("a board is in hand");
    const moves = table.visited.length;
    await first.post("/answer", { id: activity.id });
    return moves;
  };
  expect(await begin()).toBe(0);
  expect((await first.reaches({ phase: "scanning", share: 0.5 })).live.points).toHaveLength(2);
  await vi.waitUntil(() => table.heard.at(-1).includes("X24"), 60_000);
  await first.post("/stop");
  await first.reaches({ last: { serial, verdict: "stopped" }, resumable: true });
  expect(table.heard).toContain("!");

  stuck = false;
  await begin();
  await first.reaches({ last: { serial, verdict: "fail", defective: ["V2"] } });
  scores = SOUND;
  await begin();
  await first.reaches({ last: { serial, verdict: "pass" } });
  expect(readdirSync(top.path("out/station/scans"))).toEqual(["%2E.%2FA%201 (2).csv", "%2E.%2FA%201.csv"]);
  expect((await first.close()).counts).toMatchObject({ pass: 1, fail: 1 });

  const second = await station(top, { scanner: options });
  expect((await second.send("/lot")).text).toContain("100 % of 1");
  expect((await second.get("/state")).activity).toEqual({ phase: "ready", resumable: true });
});

test("a barcode that was read before the verdict showed does not start the probe", async () => {
  const { table, options } = await scanner(() => V2_BAD);
  const { post, reaches, get } = await station(benchTop(), { scanner: { ...options, yes: true } });
  await post("/start", { serial: "A" });
  await reaches({ last: { serial: "A" } });
  const moves = table.visited.length;
  expect((await post("/start", { serial: "B", seen: [] })).text).toContain("before the last verdict was shown");
  expect([(await get("/state")).activity.last.verdict, table.visited.length]).toEqual(["fail", moves]);
});

test("a scan that a kill left without a verdict gets it under its serial number", async () => {
  const top = benchTop();
  const { options } = await scanner(() => V2_BAD);
  const first = await station(top, { scanner: { ...options, yes: true } });
  await first.barcode("A");
  await first.reaches({ last: { serial: "A" } });
  await first.close();
  top.put("out/station/log.jsonl", top.text("out/station/log.jsonl").replace(/.*"judged".*\n/, ""));

  const second = await station(top, { scanner: { ...options, yes: true } });
  await second.reaches({ last: { attempt: 1, serial: "A", verdict: "fail" } });
  await second.barcode("A");
  await second.reaches({ last: { attempt: 2, serial: "A", verdict: "fail" } });
  expect((await readLotRecord(top.path("out"))).boards).toMatchObject([{ serial: "A", attempts: { length: 2 } }]);
});

test("a simulated analyser may give two boards the same readings", async () => {
  const top = benchTop();
  const { points, frequencies, components } = (await scanner(() => SOUND)).options;
  const analyser = `simulated:${top.put("replayed.csv", SOUND)}`;
  const { barcode, reaches } = await station(top, {
    scanner: { motion: "simulated", analyser, points, frequencies, components, dwell: 0 },
  });
  for (const serial of ["A", "B"]) {
    await barcode(serial);
    expect((await reaches({ last: { serial } })).activity.last.verdict).toBe("pass");
  }
});
