import { spawnSync } from "node:child_process";
import { describe, expect, test, vi } from "vitest";
import { packagePath } from "../../src/runtime/package.js";
import { onSerialPort } from "./mocks.js";
import { expectPlaced, rig } from "./rig.js";

const withPython = test.skipIf(process.platform === "win32" || spawnSync("python3", ["-V"]).status !== 0);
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
        onSweep: () => [
          [value, 1],
          [2, 3],
        ],
      },
    });
    expect([...(await scan()).scan.maps[0].components.hx.slice(8)]).toEqual([value, 1]);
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
    const { scan, options } = await rig({ machine: { settings: ["$13=1"] }, start: [0, 0, 0] });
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
    await expect(scan()).rejects.toThrow(/state Alarm.*--home/);
    expect(table.heard).toEqual(["$$"]);
    expect((await scan({ home: true })).taken).toBe(5);
  });

  test.each([
    ["grbl", { settings: ["$20=1", "$130=200", "$131=200", "$132=50"], offset: [-40, -50, -30] }, /of x, -160 to 40/],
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
