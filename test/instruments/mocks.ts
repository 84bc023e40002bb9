import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setImmediate, setTimeout } from "node:timers/promises";
import { onTestFinished } from "vitest";

// Instruments as their makers describe them, with no code of the drivers. Replies leave in pieces, and moves take time.

/** The field that the analysers read. Every position and frequency has a value of its own. */
export const fieldAt = ([x, y, z], hz) => [100 + x + y / 64 + z / 4096, hz / 1e9];

export const newTable = (at = [0, 0, 20]) => ({
  at,
  moving: false,
  visited: [],
  heard: [],
  sweeps: 0,
  gain: 1,
  blurred: 0,
});

function inPieces(stream) {
  let queue = Promise.resolve();
  return (data) => {
    const bytes = Buffer.from(data);
    const cut = Math.ceil(bytes.length / 3);
    queue = queue.then(async () => {
      for (let i = 0; i < bytes.length && stream.writable; i += cut) {
        stream.write(bytes.subarray(i, i + cut));
        await setImmediate();
      }
    });
  };
}

/** Hands over whole lines one after another. `atOnce` takes the bytes that skip the queue. */
function byLine(onLine, atOnce = () => false) {
  let [text, queue] = ["", Promise.resolve()];
  return (chunk) => {
    for (const character of chunk.toString("latin1")) {
      if (atOnce(character, text)) continue;
      if (character !== "\n") text += character;
      else queue = queue.then(onLine.bind(null, text));
      if (character === "\n") text = "";
    }
  };
}

/** Serves a mock on loopback, and gives its address. */
export async function onSocket(mock) {
  const sockets = [];
  const server = createServer((socket) => {
    sockets.push(socket.setNoDelay());
    socket.on("error", () => {}).on("data", mock(inPieces(socket), socket));
  }).listen(0, "127.0.0.1");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  await once(server, "listening");
  return `tcp://127.0.0.1:${server.address().port}`;
}

/** Node cannot open a pseudo-terminal, so Python relays one. */
const RELAY = `
import os, pty, select, tty
master, slave = pty.openpty()
tty.setraw(slave)
print(os.ttyname(slave), flush=True)
while True:
    for source in select.select([0, master], [], [])[0]:
        data = os.read(source, 4096)
        if not data: raise SystemExit
        os.write(master if source == 0 else 1, data)`;

/** Serves a mock on a pseudo-terminal, and gives its path. */
export async function onSerialPort(mock) {
  const relay = spawn("python3", ["-c", RELAY], { stdio: ["pipe", "pipe", "inherit"] });
  onTestFinished(() => void relay.kill());
  const [path] = await once(relay.stdout, "data");
  relay.stdout.on("data", mock(inPieces(relay.stdin)));
  return String(path).trim();
}

function targetOf(line, at, letters = "XYZ") {
  return [...letters].map((letter, axis) => Number(new RegExp(`${letter}(-?[\\d.]+)`).exec(line)?.[1] ?? at[axis]));
}

async function travel(table, target, ms) {
  table.moving = true;
  await setTimeout(ms);
  if (!table.moving) return;
  Object.assign(table, { at: target, moving: false });
  table.visited.push(target);
}

/**
 * GRBL, or grblHAL if it has `axes`. The table's position is that of the axes `used`. `onMove(count, say, socket)` may
 * return true to swallow that move. `halted` is the state after a limit alarm, in which only a reset is heard.
 */
export function grbl(table, options = {}) {
  const { offset = [-100, -50, -30], deafMs = 0, welcomeMs = deafMs, moveMs = 1, onMove } = options;
  const { axes, used = "XYZ", build = "V" } = options;
  const settings = { 1: 255, ...options.settings };
  let { locked = false, halted = false } = options;
  let moves = 0;
  return (send, socket) => {
    const say = (line) => {
      halted ||= /^ALARM:[12]$/.test(line);
      send(`${line}\r\n`);
    };
    const welcome = () => say(`\r\n${axes ? "GrblHAL" : "Grbl"} 1.1h ['$' for help]`);
    const scale = settings[13] ? 25.4 : 1;
    const listed = (values) =>
      [...(axes ?? "XYZ")].map((letter) => ((values[used.indexOf(letter)] ?? 0) / scale).toFixed(scale > 1 ? 4 : 3));
    const msTo = (target) =>
      Math.max(moveMs, ...target.map((end, i) => (6e4 * Math.abs(end - table.at[i])) / (settings[110 + i] ?? 1 / 0)));
    let [motion, reports, held, deaf] = [undefined, 0, false, deafMs > 0];
    setTimeout(deafMs).then(() => {
      deaf = false;
    });
    if (!halted) setTimeout(welcomeMs).then(welcome);
    const atOnce = (character) => {
      if (deaf || (halted && character !== "\x18")) return true;
      if (character === "?") {
        const state = locked ? "Alarm" : held ? "Hold:0" : table.moving ? "Run" : "Idle";
        const machine = listed(table.at.map((value, axis) => value + offset[axis]));
        say(`<${state}|MPos:${machine}|FS:0,0${++reports % 10 === 4 ? `|WCO:${listed(offset)}` : ""}>`);
      }
      if (character === "!") [held, table.moving] = [true, false];
      if (character === "\x18") {
        [locked, halted] = [locked || halted, false];
        welcome();
      }
      if ("!\x18".includes(character)) table.heard.push(character);
      return "?!\x18".includes(character);
    };
    return byLine(async (line) => {
      table.heard.push(line);
      if (line === "$$") for (const [number, value] of Object.entries(settings)) say(`$${number}=${value}`);
      else if (line === "$I" || (axes && line === "$I+")) {
        say(`[VER:1.1h.20190825:]\r\n[OPT:${build},15,128]${axes ? `\r\n[AXS:${axes.length}:${axes}]` : ""}`);
      } else if (line === "$H") locked = false;
      else if (line.startsWith("$")) return say("error:3");
      else if (locked) return say("error:9");
      else if (/\bG1 /.test(line)) {
        if (onMove?.(++moves, say, socket)) return;
        const target = targetOf(line, table.at, used);
        motion = travel(table, target, msTo(target));
        say("[MSG:no answer]");
      } else if (line.startsWith("G4 ")) await motion;
      else return say("error:20");
      if (!held) say("ok");
    }, atOnce);
  };
}

/** The table's position is the machine's own. `table.shift` is what `G92` has added to it, and homing clears. */
export function marlin(table, options = {}) {
  const { highest = 200, tellsLimits = true, garbleEvery = 0, moveMs = 1, restarts = false, onMove } = options;
  const { identity = "FIRMWARE_NAME:Marlin 2.1.2 PROTOCOL_VERSION:1.0\nCap:EEPROM:1\nok" } = options;
  table.shift = options.shift ?? [0, 0, 0];
  const shifted = (position) => position.map((value, axis) => value + table.shift[axis]);
  const listed = (position) =>
    shifted(position)
      .map((value, axis) => `${"XYZ"[axis]}:${value.toFixed(2)}`)
      .join(" ");
  return (send) => {
    const say = (line) => send(`${line}\n`);
    let [expected, lines, moves, planned, motion] = [1, 0, 0, table.at, undefined];
    if (restarts) say("start\necho:Marlin 2.1");
    const emergency = (character, text) => {
      if (character !== "\n" || text !== "M410") return false;
      table.moving = false;
      table.heard.push(text);
    };
    return byLine(async (line) => {
      const [, number, command = line, sum] = /^N(\d+) (.*)\*(\d+)$/.exec(line) ?? [];
      const wanted = [...`N${number} ${command}`].reduce((all, character) => all ^ character.charCodeAt(0), 0);
      if (number && (Number(number) !== expected || Number(sum) !== wanted || ++lines % garbleEvery === 0)) {
        return say(`Error:checksum mismatch, Last Line: ${expected - 1}\nResend: ${expected}\nok`);
      }
      if (number) expected++;
      table.heard.push(command);
      if (command === "M115") return say(identity);
      if (command.startsWith("G1 ")) {
        if (onMove?.(++moves, say)) return;
        planned = targetOf(command, shifted(planned)).map((value, i) => Math.min(highest, value - table.shift[i]));
        motion = travel(table, planned, moveMs);
      } else if (command.startsWith("G28")) {
        const homes = (axis) => !/[XYZ]/.test(command) || command.includes("XYZ"[axis]);
        [planned, table.shift] = [planned, table.shift].map((all) => all.map((value, i) => (homes(i) ? 0 : value)));
        await travel(table, planned, moveMs);
      } else if (command.startsWith("G92 ")) {
        table.shift = targetOf(command, shifted(planned)).map((value, axis) => value - planned[axis]);
      } else if (command === "M400") {
        say("echo:busy: processing");
        await motion;
      } else if (command === "M114") say(`${listed(planned)} E:0.00 Count X:9 Y:9 Z:9`);
      else if (command === "M211" && tellsLimits) {
        say(`  M211 S1 ; ON\n  Min:  ${listed([0, 0, 0])}   Max:  ${listed([highest, highest, highest])}`);
      } else if (!/^(G21|G90|M110 N0|M84 S0)$/.test(command)) say(`echo:Unknown command: "${command}"`);
      say("ok");
    }, emergency);
  };
}

/**
 * The LibreVNA program. `left` is how its user left it. From version 1.6 a rejected line gets no answer and sets a bit;
 * before, every line was answered. A finished sweep still counts as running, since no further point comes here.
 */
function libreVna(table, { version = 1.6, lacks = [], left = {}, onSweep } = {}) {
  const set = { "FREQ:START": 1e6, "FREQ:STOP": 6e9, "ACQ:POINTS": 501, "STIM:LVL": -10, "ACQ:IFBW": 1000 };
  const ranges = { "STIM:LVL": [-40, 0], "ACQ:IFBW": [6, 50_000], "FREQ:START": [0, 6e9], "FREQ:STOP": [0, 6e9] };
  const state = { SWEEP: "FREQUENCY", SWEEPTYPE: "LIN", traces: { S21: {} }, ...left };
  const errors = ["left by an earlier client"];
  let [running, single, sweeping] = [true, false, undefined];
  const run = async () => {
    running = true;
    if (onSweep?.(++table.sweeps) === true) return;
    if (table.moving) table.blurred++;
    await setTimeout(1);
    const [start, stop, points] = [set["FREQ:START"], set["FREQ:STOP"], set["ACQ:POINTS"]];
    const hz = (part) => (state.SWEEPTYPE === "LOG" ? start * (stop / start) ** part : start + (stop - start) * part);
    for (const trace of Object.values(state.traces).filter(({ paused }) => !paused)) {
      const gain = trace.gated || trace.type === "MAXHOLD" || (trace.parameter ?? "S21") !== "S21" ? 0.5 : 1;
      trace.data = Array.from({ length: points }, (_, i) => {
        const [x, at] = state.SWEEP === "POWER" ? [i - 40, 1e9] : Array(2).fill(Math.round(hz(i / (points - 1))));
        return `[${x},${fieldAt(table.at, at).map((part) => gain * part)}]`;
      }).join();
    }
  };
  const answer = async (line) => {
    const [header, name, value] = line.replace(/^VNA:/, "").split(" ");
    const trace = state.traces[name];
    if (lacks.includes(header) || (version < 1.6 && header === "*ESR?")) return "ERROR";
    if (header === "*ESR?") return String(errors.splice(0).length > 0 ? 32 : 0);
    if (header === "DEV:CONN?") return "2060399";
    if (header === "*OPC?" || header === "ACQ:FIN?") return (await sweeping) ?? (header === "*OPC?" ? "1" : "TRUE");
    if (header.slice(0, -1) in set) return String(set[header.slice(0, -1)]);
    if (header in set) {
      const [low, high] = ranges[header] ?? [2, 4501];
      set[header] = Math.max(low, Math.min(high, Number(name)));
    } else if (header.startsWith("SWEEP")) state[header] = name;
    else if (header === "ACQ:STOP") running = false;
    else if (header === "ACQ:SINGLE") [sweeping, single] = [single && running ? sweeping : run(), true];
    else if (header === "TRAC:NEW") state.traces[name] = { parameter: "S11" };
    else if (header === "TRAC:DATA?" && trace) return trace.data ?? "EMPTY";
    else if (header === "TRAC:DEL" && trace) delete state.traces[name];
    else if (header === "TRAC:RESUME" && trace) trace.paused = false;
    else if (header === "TRAC:PARAM" && trace) trace.parameter = value;
    else if (header === "TRAC:TYPE" && trace) trace.type = value;
    else if (line !== "DEV:MODE VNA") return "ERROR";
    return "";
  };
  return (send) =>
    byLine(async (line) => {
      const reply = await answer(line);
      if (version < 1.6 || (reply && reply !== "ERROR")) send(`${reply}\n`);
      else if (reply) errors.push(line);
    });
}

const ENA = {
  sweep: "TRIG:SING",
  data: "CALC1:DATA:SDAT?",
  knows: /^(CALC1:PAR1:(DEF S21|SEL)|TRIG:SOUR BUS|INIT1:CONT ON|FORM:DATA (REAL|ASC))$/,
};
const FAMILIES = {
  pna: {
    sweep: "SENS1:SWE:MODE SING",
    data: "CALC1:DATA? SDATA",
    knows: /^(CALC1:PAR:(EXT '\w+',S21|SEL '\w+')|TRIG:SOUR IMM|SENS1:SWE:MODE HOLD|FORM REAL,64)$/,
  },
  znb: {
    sweep: "INIT1:IMM",
    data: "CALC1:DATA? SDATA",
    knows: /^(CALC1:PAR:(SDEF '\w+','S21'|SEL '\w+')|INIT1:CONT OFF|FORM REAL,64)$/,
  },
  ena: ENA,
  "copper-mountain": ENA,
  spectrum: {
    sweep: "INIT:IMM",
    data: "CALC:MARK1:Y?",
    knows: /^(INIT:CONT OFF|UNIT:POW DBM|CALC:MARK1:STAT ON|FREQ:SPAN \d+|AVER OFF)$/,
  },
};
const SETTINGS = { start: /(FREQ:START?|FREQ:CENT)/, stop: /FREQ:STOP/, points: /:POIN/ };

/** `onSweep(count, errors)` may return values for the trace, or true to ignore the trigger. */
export function analyser(table, family, options = {}) {
  if (family === "librevna") return libreVna(table, options);
  const { highest = 6e9, findsPeak = true, onSweep } = options;
  const { sweep, data, knows } = FAMILIES[family];
  return (send) => {
    const set = { start: 1e9, stop: 2e9, points: family === "spectrum" ? 1 : 201 };
    const errors = ['-100,"left by an earlier client"'];
    let [trace, sweeping, binary, swapped, marked] = [[], undefined, false, false, false];
    const say = (line) => send(`${line}\n`);
    const run = async () => {
      table.sweeps++;
      const given = onSweep?.(table.sweeps, errors);
      if (given === true) return;
      if (table.moving) table.blurred++;
      await setTimeout(1);
      const hz = (i) => set.start + (i && ((set.stop - set.start) * i) / (set.points - 1));
      trace =
        given ??
        Array.from({ length: set.points }, (_, i) => fieldAt(table.at, hz(i)).map((part) => part * table.gain));
    };
    const sendTrace = () => {
      if (family === "spectrum" && !marked) return say(-150);
      if (family === "spectrum") return say(10 * Math.log10(Math.hypot(...trace[0]) ** 2 / 100) + 30);
      if (!binary) return say(trace.flat().join(","));
      const block = Buffer.from(Float64Array.from(trace.flat()).buffer);
      send(
        Buffer.concat([
          Buffer.from(`#6${String(block.length).padStart(6, "0")}`),
          swapped ? block : block.swap64(),
          Buffer.from("\n"),
        ]),
      );
    };
    return byLine(async (line) => {
      const key = Object.keys(SETTINGS).find((name) => SETTINGS[name].test(line));
      binary ||= line.includes("REAL");
      swapped ||= line === "FORM:BORD SWAP";
      if (key && line.endsWith("?")) say(set[key].toExponential());
      else if (key) set[key] = Math.min(highest, Number(line.split(" ")[1]));
      else if (line === sweep) sweeping = run();
      else if (line === data) sendTrace();
      else if (line === "*OPC?") await Promise.resolve(sweeping).then(() => say("+1"));
      else if (line === "CALC:MARK1:MAX" && !findsPeak) errors.push('-200,"Execution error"');
      else if (line === "CALC:MARK1:MAX" || line === `CALC:MARK1:X ${set.start}`) marked = true;
      else if (line === "SYST:ERR?") say(errors.shift() ?? '+0,"No error"');
      else if (!knows.test(line) && !/^(SENS1:(AVER OFF|SWE:TYPE LIN)|FORM:BORD SWAP)$/.test(line))
        errors.push('-113,"Undefined header"');
    });
  };
}
