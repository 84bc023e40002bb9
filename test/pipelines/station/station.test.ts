import { appendFileSync, readdirSync, readFileSync } from "node:fs";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test, vi } from "vitest";
import { loadDesign } from "../../../datasets/design.js";
import { StationLog } from "../../../pipelines/station/log.js";
import { runStation } from "../../../pipelines/station/station.js";
import { packagePath } from "../../../src/runtime/package.js";
import { pointSetAt } from "../../../src/sampling/axes.js";
import { grbl, newTable, onSocket } from "../../instruments/mocks.js";
import { describeInBrowser, PHONE, withPage } from "../../support/browser.js";
import { benchTop, SOUND, scanText, V2_BAD } from "../batch/bench-top.js";
import { INCONCLUSIVE } from "../batch/fake-diagnoser.js";

vi.mock("../../../pipelines/diagnosis/diagnoser.js", () => import("../batch/fake-diagnoser.js"));

async function station(top, options) {
  const stop = new AbortController();
  let running = Promise.resolve();
  const url = await new Promise((onReady, reject) => {
    running = runStation({ ...top.options, settleSeconds: 0.02, ...options, signal: stop.signal, onReady });
    running.catch(reject);
  });
  const close = () => {
    stop.abort();
    return running;
  };
  onTestFinished(close);
  const { origin, hash } = new URL(url);
  const send = (path, { body, headers = { Authorization: `Bearer ${hash.slice(1)}` } } = {}) =>
    new Promise((resolve, reject) => {
      request(origin + path, { method: body === undefined ? "GET" : "POST", headers }, async (response) =>
        resolve({ status: response.statusCode, text: await text(response) }),
      )
        .on("error", reject)
        .end(typeof body === "object" ? JSON.stringify(body) : body);
    });
  const get = async (path) => JSON.parse((await send(path)).text);
  const reaches = (activity) =>
    vi.waitFor(
      async () => {
        const state = await get("/state");
        expect(state.activity).toMatchObject(activity);
        return state;
      },
      { timeout: 60_000, interval: 10 },
    );
  return { url, close, send, get, reaches, post: (path, body = {}) => send(path, { body }) };
}

/** A GRBL on loopback, and a receiver that reads the fake diagnoser's scores. */
async function scanner(scores, machine) {
  const table = newTable([0, 0, -10]);
  const analyser = {
    tune: async (frequencies) => ({ frequencies, hasPhase: true }),
    read: async (_, [x]) => Float64Array.of(scores()[x / 8 - 1], 0),
  };
  const points = pointSetAt(
    "cartesian",
    [8, 16, 24, 32].map((x) => [x, 10, -3]),
  );
  const motion = `grbl:${await onSocket(grbl(table, machine))}`;
  return { table, options: { motion, analyser, points, frequencies: [3e9], components: ["hx"], dwell: 0 } };
}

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
    await send("/unit?name=../board"),
  ].map(({ status }) => status);
  expect([hostname, ...statuses]).toEqual(["127.0.0.1", 403, 403, 403, 403, 404, 400, 400, 400, 400]);
  expect([(await get("/state")).activity, table.heard]).toEqual([{ phase: "ready" }, []]);
  expect((await send("/", { headers: {} })).text).not.toContain(hash.slice(1));
});

test("over a scanner it asks, stops, resumes, keeps every scan of a board, and remembers all after a restart", async () => {
  const top = benchTop();
  let [scores, stuck] = [V2_BAD, true];
  const { table, options } = await scanner(() => scores, { onMove: (count) => count === 4 && stuck });
  const first = await station(top, { scanner: { ...options, timeoutSeconds: 60 } });
  const serial = "../A 1";
  const begin = async () => {
    await first.post("/start", { serial });
    const { activity } = await first.reaches({ phase: "asking" });
    expect((await first.post("/answer", { id: activity.id - 1 })).status).toBe(400);
    expect((await first.post("/start", { serial: "B" })).text).toContain("a board is in hand");
    const moves = table.visited.length;
    await first.post("/answer", { id: activity.id });
    return moves;
  };
  expect(await begin()).toBe(0);
  expect((await first.reaches({ phase: "scanning", share: 0.5 })).live.points).toHaveLength(2);
  await vi.waitUntil(() => table.heard.at(-1).includes("X24"), 60_000);
  await first.post("/stop");
  await first.reaches({ phase: "stopped", serial });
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
  await vi.waitFor(async () => expect((await second.send("/lot")).text).toContain("100 % of 1"), 60_000);
  expect((await second.get("/state")).activity).toEqual({ phase: "ready" });
});

test("over a folder a serial number goes to the next scan, and never to an older or a doubtful one", async () => {
  const top = benchTop({ "old.csv": SOUND });
  const { post, reaches, get } = await station(top, { folder: top.path("scans") });
  await post("/start", { serial: "S1" });
  await vi.waitFor(() => top.text("out/old.json"), 60_000);
  top.put("scans/junk.csv", "junk");
  await vi.waitFor(async () => expect(String((await get("/state")).notices)).toContain("junk.csv"), 60_000);
  await reaches({ phase: "waiting", serial: "S1" });

  top.put("scans/new.csv", V2_BAD);
  await reaches({ last: { unit: "new", serial: "S1", verdict: "fail" } });
  expect((await get("/unit?name=old")).call.serial).toBeUndefined();

  await post("/start", { serial: "S2" });
  for (const name of ["a", "b"]) top.put(`scans/${name}.csv`, SOUND);
  expect((await reaches({ phase: "ready" })).notices).toEqual([expect.stringContaining("Several scans")]);

  const { sha256 } = await get("/unit?name=new");
  expect((await post("/review", { unit: "new", sha256: "older", defects: [] })).text).toContain("newer scan");
  expect((await post("/review", { unit: "new", sha256, defects: [{ via: "V9", kind: "void" }] })).text).toContain("V9");
});

test("a file that is still being written shows as a scan that fills in", async () => {
  const top = benchTop({ "a.csv": scanText([3, 4]) });
  const { get } = await station(top, { folder: top.path("scans"), settleSeconds: 600 });
  const state = await vi.waitUntil(async () => {
    appendFileSync(top.path("scans/a.csv"), "\n");
    const now = await get("/state");
    return now.live.points.length > 0 && now;
  }, 60_000);
  expect(state).toMatchObject({
    activity: { phase: "scanning" },
    live: {
      points: [
        [8, 10, 9],
        [16, 10, 16],
      ],
    },
  });
});

test("a log of version 1 opens whole", () => {
  const path = packagePath("test", "fixtures", "station-log-v1.json");
  const [entry] = JSON.parse(readFileSync(path, "utf8")).scans;
  expect(new StationLog(path).get(entry.unit, entry.sha256)).toEqual(entry);
});

describeInBrowser("the station's page", () => {
  const word = (page, expected) => page.locator("#word", { hasText: new RegExp(`^${expected}$`) }).waitFor();

  test("takes a barcode, shows the verdict, and turns a review into labels for train", async () => {
    const odd = `<img src=x>"'&`;
    const top = benchTop({}, { ids: ["V1", "V2", odd, "V4"] });
    let scores = V2_BAD;
    const { options } = await scanner(() => scores);
    const { url } = await station(top, { scanner: options });
    await withPage(
      url,
      async (page) => {
        const scan = async (serial) => {
          await page.keyboard.type(`${serial}\n`);
          await page.getByRole("button", { name: "Go on" }).click();
        };
        await word(page, "READY");
        await page.click("h1");
        await scan(odd);
        await word(page, "FAIL");
        expect(await page.innerText("#banner")).toMatch(/<img src=x>"'&.*Set the board aside.*V2/s);
        await page.getByRole("button", { name: "Confirm: fail" }).waitFor();
        await page.getByLabel("Finding for V2").selectOption("sound");
        await page.getByRole("button", { name: "Overrule: pass" }).click();
        await word(page, "PASS");
        await page.getByText("This call was overruled").waitFor();
        await page.getByLabel("Add a via").selectOption(odd);
        await page.getByRole("button", { name: "Overrule: fail" }).click();
        await word(page, "FAIL");

        scores = [INCONCLUSIVE, 0, 0, 0];
        await scan("B2");
        await word(page, "INCONCLUSIVE");
        expect(await page.innerText("#banner")).toContain("The scan holds only <noise>.");
        await page.getByText("0 % of 2").waitFor();
        expect(await page.locator("#failures tbody td:first-child").allTextContents()).toEqual([odd]);
        expect([await page.locator("#bench-trends circle").count(), await page.locator("img").count()]).toEqual([2, 0]);
        expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport.width);
      },
      PHONE,
    );
    const { units } = await loadDesign(top.path("out/station/labelled"));
    expect(units.map(({ defects }) => defects)).toEqual([[{ via: odd, kind: "unplated" }]]);
  });
});
