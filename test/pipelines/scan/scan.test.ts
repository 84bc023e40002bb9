import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, existsSync, readdirSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { rasterGcode } from "../../../pipelines/scan/raster.js";
import { readBoard } from "../../../src/formats/board/read.js";
import { readScan } from "../../../src/formats/scan/read.js";
import { packagePath } from "../../../src/runtime/package.js";
import { pointSetAt } from "../../../src/sampling/axes.js";
import { expectPlaced, POINTS, rig } from "../../instruments/rig.js";

/** Options that abort a scan after so many readings. */
function stoppingAfter(count) {
  const stop = new AbortController();
  return { signal: stop.signal, onProgress: ({ taken }) => taken === count && stop.abort() };
}

describe("the route", () => {
  test("rises first, steps in the plane, crosses at the safe height around a region, and ends drawn back", async () => {
    const points = [
      [10, 10, 3],
      [12, 10, 3],
      [40, 10, 3],
      [40, 19, 3],
    ];
    const { scan, table } = await rig({ start: [0, 0, 1], points });
    await scan({ keepOut: [{ x: [20, 30], y: [0, 15] }], referenceSeconds: 0 });
    expect(table.visited.join(" ")).toBe(
      "0,0,8 10,10,8 10,10,3 12,10,3 12,10,8 19.9,15.1,8 30.1,15.1,8 40,10,8 40,10,3 40,19,3 40,19,8",
    );
  });

  test.each([
    [{ limits: { x: [0, 40] } }, /reaches x 44, y 30, z 8, beyond the limits of x, 0 to 40/],
    [{ limits: { z: [0, 5] } }, /beyond the limits of z/],
    [{ keepOut: [{ x: [43, 45], y: [31, 33] }] }, /x 44, y 32, z 3 lies in a keep-out region/],
    [{ keepOut: [{ x: [20, 30] }] }, /cannot be reached/],
    [{ keepOut: [{ x: [-1, 1], y: [-1, 1] }] }, /cannot draw back from x 0, y 0, z 20/],
    [{ box: { min: [0, 0, 0], max: [0.02, 0.02, 0.004] } }, /inside the device/],
    [{ yes: false }, /not confirmed/],
    [{ yes: false, home: true, ask: () => false }, /not confirmed/],
  ])("with %j is refused before the first move", async (options, message) => {
    const { scan, table, top } = await rig();
    await expect(scan(options)).rejects.toThrow(message);
    expect(table.heard.filter((line) => !["$$", "$I"].includes(line))).toEqual([]);
    expect(readdirSync(top.path()).filter((name) => name.startsWith("scan.csv"))).toEqual([]);
  });

  test("never passes through a board, and a flipped board is scanned from above in its own frame", async () => {
    const { scan, table, top, options } = await rig({
      points: [
        [4, 5, -3],
        [30, 5, -3],
      ],
    });
    const board = await readBoard(top.options.board);
    await expect(scan({ board })).rejects.toThrow(/other side of the device from its bottom face.*`flipped`/);
    const ask = vi.fn(() => true);
    await scan({ board, flipped: true, yes: false, ask });
    expect(ask.mock.calls[0][0].text).toContain("x 10 to 36, y 5, z 3. It will travel at z 8.");
    expect(Math.min(...table.visited.map(([, , z]) => z))).toBe(3);
    await expectPlaced(options.out, 2, [3e9], ([x, y, z]) => [40 - x, y, -z]);

    const plan = { face: "bottom", z_mm: -3, step_mm: 2, area_mm: { x: [0, 2], y: [0, 2] } };
    expect(
      rasterGcode(board, plan, true, {})
        .match(/(?<=^G1 ).*(?= F)/gm)
        .join(),
    ).toBe("Z8,X40 Y0,X40 Y0 Z3,X38 Y0 Z3,X38 Y2 Z3,X40 Y2 Z3,Z8");
  });

  test("below z = 0 draws back only when told which way", async () => {
    const { scan, table, warnings, top } = await rig({
      start: [0, 0, -3],
      points: [
        [4, 5, -3],
        [30, 5, -3],
      ],
    });
    await scan();
    expect([new Set(table.visited.map(([, , z]) => z)), warnings]).toEqual([
      new Set([-3]),
      [expect.stringContaining("`face`")],
    ]);
    await scan({ face: "bottom", out: top.path("b.csv") });
    expect(table.at[2]).toBe(-8);
  });
});

describe("an interrupted scan", () => {
  test.each(["scan.csv", "scan.csv.gz"])(
    "into %s resumes past a torn row, and measures nothing twice",
    async (name) => {
      const { scan, top } = await rig();
      const options = { out: top.path(name), frequencies: [3e9, 4e9] };
      await expect(scan({ ...options, ...stoppingAfter(2) })).rejects.toThrow(/abort/);
      appendFileSync(top.path(name.replace(".gz", ".gz.part")), "3000000000,14,10,3,7,7\n4000000000,14,10,3,7,0.");
      expect((await scan(options)).taken).toBe(3);
      await expectPlaced(options.out, 5, options.frequencies);
      expect(readdirSync(top.path()).filter((file) => file.startsWith("scan.csv"))).toEqual([name]);
    },
  );

  test("asks for each turn of the probe, drawn back, and again on resuming", async () => {
    const { scan, table, options, top } = await rig();
    const asked = [];
    const ask = ({ kind, text }) => asked.push([kind, /h[xy]/.exec(text)[0], table.at[2]]) > 0;
    const components = ["hx", "hy"];
    await expect(scan({ components, ask, ...stoppingAfter(7) })).rejects.toThrow(/abort/);
    const [{ components: sofar }] = (await readScan(options.out)).maps;
    expect([sofar.hx, sofar.hy].map((values) => values.filter(Number.isFinite).length / 2)).toEqual([5, 2]);
    await expect(scan({ components })).rejects.toThrow(/turn of the probe was not confirmed/);
    await scan({ components, ask });
    expect(asked).toEqual([
      ["turn", "hy", 8],
      ["turn", "hy", 3],
    ]);
    expect(top.text("scan.csv").trim().split("\n")).toHaveLength(6);
  });

  test("is not resumed on another set-up, nor a finished or a foreign file touched", async () => {
    const { scan, table, top } = await rig();
    await expect(scan(stoppingAfter(2))).rejects.toThrow(/abort/);
    const before = top.text("scan.csv");
    table.gain = -1;
    await expect(scan()).rejects.toThrow(/changed by 0 dB and -?180°/);
    await expect(scan({ frequencies: [4e9] })).rejects.toThrow(/line 2.*another frequency/);
    await expect(scan({ points: pointSetAt("cartesian", POINTS.slice(1)) })).rejects.toThrow(/another point/);
    await expect(scan({ out: top.put("notes.csv", "a,b") })).rejects.toThrow(/columns differ/);
    expect([top.text("scan.csv"), top.text("notes.csv")]).toEqual([before, "a,b"]);
    table.gain = 1;
    await scan();
    const moves = table.visited.length;
    await expect(scan()).rejects.toThrow(/complete already/);
    expect(table.visited).toHaveLength(moves);
  });

  test("that is adaptive ends with the same points, at its target", async () => {
    const { top, scan } = await rig();
    const grid = Array.from({ length: 225 }, (_, i) => [10 * (i % 15) - 70, 10 * Math.floor(i / 15) - 70, 30]);
    const options = {
      ...{
        motion: "simulated",
        analyser: "simulated",
        points: pointSetAt("cartesian", grid),
        components: ["hx", "hz"],
      },
      ...{ box: { min: [0, -0.005, 0], max: [0, 0.005, 0] }, targetErrorDb: -30, budget: 100 },
    };
    const whole = await scan({ ...options, out: top.path("whole.csv") });
    expect(whole.estimatedErrorDb).toBeLessThan(-30);
    expect(whole.taken).toBeLessThan(200);
    await expect(scan({ ...options, ...stoppingAfter(55) })).rejects.toThrow(/abort/);
    expect((await scan(options)).taken).toBe(whole.taken - 55);
    expect((await readScan(top.path("scan.csv"))).maps).toEqual((await readScan(top.path("whole.csv"))).maps);
  });
});

test("drift at the reference point is measured and warned of, and corrects nothing", async () => {
  const { scan, table, warnings, options } = await rig();
  const { drift } = await scan({ onProgress: ({ left }) => left === 0 && Object.assign(table, { gain: 1.122 }) });
  expect(drift).toEqual([{ component: "hx", gainDb: expect.closeTo(1, 2), phaseDeg: expect.closeTo(0) }]);
  expect(warnings).toEqual([expect.stringContaining("changed by 1 dB and 0°")]);
  await expectPlaced(options.out, 5);
});

test("the command asks first, stops on Ctrl-C, and resumes after a kill", async () => {
  const { table, top, options } = await rig({ machine: { moveMs: 30 } });
  const points = top.put(
    "points.csv",
    `x_mm,y_mm,z_mm\n${Array.from({ length: 12 }, (_, i) => `${i},1,3\n`).join("")}`,
  );
  const start = (answer) => {
    const flags = [
      "--points",
      points,
      "--frequency",
      "3GHz",
      "--components",
      "hx",
      "--dwell",
      "0",
      "--out",
      options.out,
    ];
    const instruments = ["--motion", options.motion, "--analyser", options.analyser];
    const child = spawn(process.execPath, [packagePath("dist", "cli", "main.js"), "scan", ...flags, ...instruments]);
    child.stdin.end(answer);
    return child;
  };
  const rows = () => (existsSync(options.out) ? top.text("scan.csv").split("\n").length - 2 : 0);
  expect([await once(start(""), "exit"), table.visited]).toEqual([[2, null], []]);
  for (const [signal, count, exit] of [
    ["SIGINT", 2, [130, null]],
    ["SIGKILL", 6, [null, "SIGKILL"]],
  ]) {
    const child = start("y\n");
    await vi.waitUntil(() => rows() >= count, { timeout: 60_000, interval: 5 });
    child.kill(signal);
    expect(await once(child, "exit")).toEqual(exit);
  }
  expect(await once(start("y\n"), "exit")).toEqual([0, null]);
  await expectPlaced(options.out, 12);
});
