import { spawnSync } from "node:child_process";
import { describe, expect, test, vi } from "vitest";
import { readScan } from "../../src/formats/scan/read.js";
import { packagePath } from "../../src/runtime/package.js";
import { pointSetAt } from "../../src/sampling/axes.js";
import { fieldAt, onSerialPort } from "./mocks.js";
import { expectPlaced, POINTS, rig } from "./rig.js";

const withPython = test.skipIf(process.platform === "win32" || spawnSync("python3", ["-V"]).status !== 0);
const LIMITED = { 20: 1, 130: 200, 131: 200, 132: 50 };
const movesOf = ({ heard }) => heard.filter((line) => line.includes("G1 "));

describe("analysers", () => {
  test.each(["pna", "znb", "ena", "copper-mountain", "librevna", "spectrum"])(
    "%s gives each position its own fresh sweep, at one, even and uneven frequencies",
    async (family) => {
      const { scan, top, table, warnings } = await rig({ family });
      for (const frequencies of [[3e9], [3e9, 3.25e9, 3.5e9], [3e9, 3.1e9, 3.5e9]]) {
        const out = top.path(`${frequencies}.csv`);
        expect((await scan({ frequencies, out })).scan.hasPhase).toBe(family !== "spectrum");
        await expectPlaced(out, 5, frequencies);
      }
      expect([table.blurred, warnings]).toEqual([0, []]);
    },
  );

  test("a binary block may hold a line feed", async () => {
    const value = Buffer.from([10, 10, 10, 10, 10, 10, 10, 63]).readDoubleLE();
    const { scan } = await rig({
      vna: {
        onSweep: (count) => [
          [value, count],
          [2, 3],
        ],
      },
    });
    expect([...(await scan()).scan.maps[0].components.hx.slice(8)]).toEqual([value, 5]);
  });

  test.each([
    ["an ignored trigger", (errors) => errors.push('-211,"Trigger ignored"') > 0, /-211/],
    [
      "a missing value",
      () => [
        [9.91e37, 0],
        [0, 0],
      ],
      /no value/,
    ],
    ["a trace of another length", () => [[1, 0]], /2 numbers in place of 4/],
  ])("%s stops the scan, and the readings before it stay", async (_, fault, message) => {
    const { scan, options } = await rig({
      family: "znb",
      vna: { onSweep: (count, errors) => (count === 3 ? fault(errors) : undefined) },
    });
    await expect(scan()).rejects.toThrow(message);
    await expectPlaced(options.out, 2);
  });

  test("a frequency out of range, or the wrong family, is refused before any move", async () => {
    const { scan, table, options } = await rig();
    await expect(scan({ frequencies: [8e9] })).rejects.toThrow(/took 6 GHz in place of 8 GHz/);
    await expect(scan({ analyser: options.analyser.replace("pna", "ena") })).rejects.toThrow(/Undefined header/);
    expect(movesOf(table)).toEqual([]);
  });
});

describe("an analyser that has stopped sweeping", () => {
  const points = Array.from({ length: 8 }, (_, i) => [i, 0, 3]);

  test.each(["pna", "librevna", "spectrum"])(
    "is noticed on a %s, and its stale values are measured again",
    async (family) => {
      let frozen = true;
      const { scan, options } = await rig({
        family,
        points,
        vna: { onSweep: (count) => (frozen && count > 3) || undefined },
      });
      await expect(scan()).rejects.toThrow(/very same values at [35] positions/);
      await expectPlaced(options.out, 2);
      frozen = false;
      await scan();
      await expectPlaced(options.out, 8);
    },
  );
});

test("a spectrum analyser that finds no peak is read at the centre", async () => {
  const { scan, options } = await rig({ family: "spectrum", vna: { findsPeak: false } });
  await scan();
  await expectPlaced(options.out, 5);
});

describe("a LibreVNA", () => {
  const frequencies = [2e9, 3e9, 4e9];

  test.each([
    { left: { traces: {} } },
    { left: { traces: { S21: { gated: true }, NEARSCOPE_S21: { gated: true } } } },
    { left: { traces: { NEARSCOPE_S21: { paused: true, type: "MAXHOLD" } } }, lacks: ["TRAC:DEL"] },
    { left: { SWEEP: "POWER", SWEEPTYPE: "LOG" } },
  ])("gives the plain S21 after %j", async (vna) => {
    const { scan, options } = await rig({ family: "librevna", vna });
    await scan({ frequencies, powerDbm: -5, ifBandwidthHz: 100 });
    await expectPlaced(options.out, 5, frequencies);
  });

  test.each([
    [{ version: 1.5 }, {}, /older than version 1.6/],
    [{}, { powerDbm: 10 }, /took 0 dBm in place of 10 dBm/],
    [{}, { ifBandwidthHz: 1e5 }, /took 50000 Hz in place of 100000 Hz/],
    [{ left: { SWEEPTYPE: "LOG" }, lacks: ["SWEEPTYPE"] }, {}, /point at 2.828\d* GHz in place of 3 GHz/],
  ])("with %j and %j is refused", async (vna, options, message) => {
    const { scan } = await rig({ family: "librevna", vna });
    await expect(scan({ frequencies, ...options })).rejects.toThrow(message);
  });

  test("whose trace is deleted during a scan says so", async () => {
    const traces = {};
    const { scan } = await rig({ family: "librevna", vna: { left: { traces } } });
    await expect(scan({ onProgress: () => delete traces.NEARSCOPE_S21 })).rejects.toThrow(
      /NEARSCOPE_S21 was not deleted/,
    );
  });
});

describe("Marlin", () => {
  test("homes Z, which goes down to the bed, only when told that it is safe", async () => {
    const { scan, table, top, warnings } = await rig({ motion: "marlin", start: [50, 50, 20] });
    await scan({ home: true });
    expect([table.visited[0], Math.min(...table.visited.map(([, , z]) => z)), warnings]).toEqual([[0, 0, 20], 3, []]);
    await expect(scan({ homeZ: true })).rejects.toThrow(/`homeZ` needs `home`/);
    await scan({ home: true, homeZ: true, out: top.path("b.csv") });
    expect(table.visited).toContainEqual([0, 0, 0]);
  });

  test("with a zero from G92 scans in that frame, and is refused each time that homing would lose it", async () => {
    const { scan, table, options, top } = await rig({ motion: "marlin", machine: { shift: [-40, -30, -2] } });
    await scan();
    await expectPlaced(options.out, 5, [3e9], ([x, y, z]) => [x + 40, y + 30, z + 2]);
    const moves = movesOf(table).length;
    for (const out of ["b.csv", "c.csv"].map((name) => top.path(name))) {
      await expect(scan({ home: true, out })).rejects.toThrow(/set by G92.*M206/);
    }
    expect([movesOf(table).length, table.shift]).toEqual([moves, [-40, -30, -2]]);
  });

  test.each([
    [{ tellsLimits: false }, /clears any zero that was set by G92/],
    [{ restarts: true }, /restarted as its port opened/],
    [{ identity: 'echo:Unknown command: "M115"\nok' }, /does not name its firmware/],
  ])("with %j draws a warning", async (machine, warning) => {
    const { scan, warnings } = await rig({ motion: "marlin", machine });
    await scan({ home: true });
    expect(warnings).toEqual([expect.stringMatching(warning)]);
  });

  test("is told from Klipper before the motors could be switched off", async () => {
    const machine = { identity: "ok FIRMWARE_NAME:Klipper FIRMWARE_VERSION:v0.12.0" };
    const { scan, table } = await rig({ motion: "marlin", machine });
    await expect(scan()).rejects.toThrow(/firmware is "Klipper".*exec:/);
    expect(new Set(table.heard)).toEqual(new Set(["M110 N0", "M115"]));
  });
});

describe("GRBL", () => {
  test("that releases its motors draws a warning", async () => {
    const { scan, warnings } = await rig({ machine: { settings: { 1: 25 } } });
    await scan();
    expect(warnings).toEqual([expect.stringMatching(/25 ms after each move.*\$1=255/)]);
  });

  test("may send its welcome late, as grblHAL does on native USB", async () => {
    const { scan } = await rig({ machine: { axes: "XYZ", welcomeMs: 200, moveMs: 30 } });
    expect((await scan()).taken).toBe(5);
  });

  test.each([
    ["cylindrical", "XYZC", "XCZ"],
    ["spherical", "XYZAC", "XAC"],
  ])("turns a %s scan on the axes %s", async (coordinates, axes, used) => {
    const { scan, options } = await rig({ machine: { axes, used } });
    await scan({ points: pointSetAt(coordinates, POINTS), components: ["hphi"] });
    const [{ components }] = (await readScan(options.out)).maps;
    expect([...components.hphi]).toEqual(
      POINTS.flatMap((point) => fieldAt(point, 3e9)).map((value) => expect.closeTo(value, 9)),
    );
  });

  test("that a limit has silenced is reset, and then wants homing", async () => {
    const { scan, warnings } = await rig({ machine: { halted: true } });
    await expect(scan({ timeoutSeconds: 1.5 })).rejects.toThrow(/state Alarm.*`home`/);
    expect(warnings).toEqual([expect.stringMatching(/only after a reset.*limit/)]);
    expect((await scan({ home: true })).taken).toBe(5);
  });

  test("is given the time that its slowest axis needs", async () => {
    const { scan } = await rig({ machine: { settings: { 112: 12 } }, start: [0, 0, 3.5], points: [[0, 0, 3]] });
    expect((await scan({ timeoutSeconds: 1.5, clearanceMm: 0 })).taken).toBe(1);
  });
});

describe("controllers", () => {
  withPython.each([
    ["grbl", { deafMs: 300 }],
    ["marlin", { garbleEvery: 5 }],
  ])("%s works over a serial port, with %j", async (motion, machine) => {
    const { scan, options, table } = await rig({ motion, machine, serve: onSerialPort });
    await scan();
    await expectPlaced(options.out, 5);
    expect([table.blurred, table.at]).toEqual([0, [10, 10, 8]]);
  });

  test("GRBL may report in inches", async () => {
    const { scan, options } = await rig({ machine: { settings: { 13: 1 } }, start: [0, 0, 0] });
    await scan();
    await expectPlaced(options.out, 5);
  });

  test.each([
    ["grbl", "an alarm", (say) => say("ALARM:1"), /ALARM:1 \(a hard limit\)/],
    ["grbl", "a reset", (say) => say("GrblHAL 1.1f ['$' for help]"), /was reset/],
    ["grbl", "an error", (say) => say("error:20"), /refused G21.*error:20/],
    ["grbl", "a lost move", (say) => say("ok"), /stands at x 12, y 10, z 3 in place of x 14/],
    ["grbl", "silence", () => {}, /timed out/],
    ["grbl", "a pulled cable", (_, socket) => socket.destroy(), /connection/],
    ["marlin", "a halt", (say) => say("Error:Printer halted. kill() called!"), /Printer halted/],
    ["marlin", "a reset", (say) => say("start"), /was reset/],
    ["marlin", "an unknown command", (say) => say('echo:Unknown command: "G1"\nok'), /does not know/],
  ])("%s: after %s nothing more moves", async (motion, _, fault, message) => {
    const onMove = (count, ...rest) => {
      if (count === 4) fault(...rest);
      return count === 4;
    };
    const { scan, options, table } = await rig({ motion, machine: { onMove } });
    await expect(scan({ timeoutSeconds: message.source === "timed out" ? 1.5 : 60 })).rejects.toThrow(message);
    expect(movesOf(table)).toHaveLength(4);
    await expectPlaced(options.out, 2);
  });

  test.each([
    ["grbl", ["!", "\x18"]],
    ["marlin", ["M410"]],
  ])("%s is stopped in the middle of a move by an abort", async (motion, stops) => {
    const stop = new AbortController();
    const { scan, table } = await rig({ motion, machine: { moveMs: 60_000 } });
    const scanning = scan({ signal: stop.signal });
    await vi.waitUntil(() => table.moving, 60_000);
    stop.abort();
    await expect(scanning).rejects.toThrow(/abort/);
    await vi.waitFor(() => expect(table.heard.slice(-stops.length)).toEqual(stops), 60_000);
    expect([table.moving, table.visited]).toEqual([false, []]);
  });

  test("a locked GRBL is homed only when asked, and never unlocked blindly", async () => {
    const { scan, table } = await rig({ machine: { locked: true } });
    await expect(scan()).rejects.toThrow(/state Alarm.*`home`/);
    expect(table.heard).toEqual(["$$", "$I"]);
    expect((await scan({ home: true })).taken).toBe(5);
  });

  test.each([
    ["grbl", { settings: LIMITED, offset: [-40, -50, -30] }, /of x, -160 to 40/],
    ["grbl", { settings: LIMITED, offset: [0, 0, -20] }, /of x, -200 to 0/],
    ["grbl", { settings: { ...LIMITED, 23: 1 }, build: "VZ", offset: [0, 0, -20] }, /of y, -200 to 0/],
    ["marlin", { highest: 40 }, /of x, 0 to 40/],
  ])("%s's own limits are checked before the first move", async (motion, machine, message) => {
    const { scan, table } = await rig({ motion, machine });
    await expect(scan()).rejects.toThrow(message);
    expect(movesOf(table)).toEqual([]);
  });

  test("a move that Marlin clips gives no reading", async () => {
    const { scan, options } = await rig({ motion: "marlin", machine: { highest: 40, tellsLimits: false } });
    await expect(scan()).rejects.toThrow(/stands at x 40, y 30, z 8 in place of x 44/);
    await expectPlaced(options.out, 3);
  });

  test.each([
    ["plotter:COM3", /names no instrument.*grbl, marlin/],
    ["grbl:tcp://127.0.0.1", /no address/],
  ])("%s is refused", async (motion, message) => {
    await expect((await rig()).scan({ motion })).rejects.toThrow(message);
  });

  test("a serial port that is not there is named", async () => {
    const { scan, top } = await rig();
    await expect(scan({ motion: `grbl:${top.path("ttyNone")}` })).rejects.toThrow(/ttyNone.*could not be opened/);
  });
});

describe("a program", () => {
  const program = (top, body) =>
    `exec:"${process.execPath}" "${top.put("p.cjs", `let at = [0, 0, 9]; require("readline").createInterface({ input: process.stdin }).on("line", (line) => { const { request, position } = JSON.parse(line); ${body} });`)}"`;

  withPython("serves as a receiver, as the example does", async () => {
    const { scan } = await rig({ points: [[0, 0, 5]] });
    const analyser = `exec:python3 "${packagePath("examples", "receiver.py")}"`;
    // 25 mm from the source is a quarter of this wavelength.
    const { hx } = (await scan({ analyser, frequencies: [2_997_924_580] })).scan.maps[0].components;
    expect([...hx]).toEqual([expect.closeTo(0, 9), expect.closeTo(-1 / 25, 9)]);
  });

  test("serves as a positioner", async () => {
    const { scan, top } = await rig();
    const motion = program(
      top,
      `if (request === "move") at = position; console.log(JSON.stringify({ position: at }));`,
    );
    expect((await scan({ motion, analyser: "simulated" })).taken).toBe(5);
  });

  test.each([
    [`console.log('{"error": "overload"}')`, /said "overload"/],
    [`console.log("hello")`, /answered "tune" with "hello"/],
    [`console.log('{"values": [1, 2]}')`, /no finite value for each of 1/],
    ["process.exit(1)", /connection/],
  ])("that runs %s is refused", async (body, message) => {
    const { scan, top } = await rig();
    await expect(scan({ analyser: program(top, body) })).rejects.toThrow(message);
  });
});
