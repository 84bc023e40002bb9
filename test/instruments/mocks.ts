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

function targetOf(line, at) {
  return [..."XYZ"].map((letter, axis) => Number(new RegExp(`${letter}(-?[\\d.]+)`).exec(line)?.[1] ?? at[axis]));
}

async function travel(table, target, ms) {
  table.moving = true;
  await setTimeout(ms);
  if (!table.moving) return;
  Object.assign(table, { at: target, moving: false });
  table.visited.push(target);
}

/** `onMove(count, say, socket)` may return true to swallow that move. */
export function grbl(
  table,
  { offset = [-100, -50, -30], settings = [], deafMs = 0, locked = false, moveMs = 1, onMove } = {},
) {
  let moves = 0;
  return (send, socket) => {
    const say = (line) => send(`${line}\r\n`);
    const scale = settings.includes("$13=1") ? 25.4 : 1;
    const listed = (values) => values.map((value) => (value / scale).toFixed(scale > 1 ? 4 : 3)).join(",");
    let [motion, reports, held, deaf] = [undefined, 0, false, true];
    setTimeout(deafMs).then(() => {
      deaf = false;
      say("\r\nGrbl 1.1h ['$' for help]");
    });
    const atOnce = (character) => {
      if (deaf && deafMs > 0) return true;
      if (character === "?") {
        const state = locked ? "Alarm" : held ? "Hold:0" : table.moving ? "Run" : "Idle";
        const machine = listed(table.at.map((value, axis) => value + offset[axis]));
        say(`<${state}|MPos:${machine}|FS:0,0${++reports % 10 === 4 ? `|WCO:${listed(offset)}` : ""}>`);
      }
      if (character === "!") [held, table.moving] = [true, false];
      if ("!\x18".includes(character)) table.heard.push(character);
      return "?!\x18".includes(character);
    };
    return byLine(async (line) => {
      table.heard.push(line);
      if (line === "$$") settings.forEach(say);
      else if (line === "$H") locked = false;
      else if (locked) return say("error:9");
      else if (/\bG1 /.test(line)) {
        if (onMove?.(++moves, say, socket)) return;
        motion = travel(table, targetOf(line, table.at), moveMs);
        say("[MSG:no answer]");
      } else if (line.startsWith("G4 ")) await motion;
      else return say("error:20");
      if (!held) say("ok");
    }, atOnce);
  };
}

export function marlin(table, { highest = 200, tellsLimits = true, garbleEvery = 0, moveMs = 1, onMove } = {}) {
  return (send) => {
    const say = (line) => send(`${line}\n`);
    let [expected, lines, moves, planned, motion] = [1, 0, 0, table.at, undefined];
    say("start\necho:Marlin 2.1");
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
      if (command.startsWith("G1 ")) {
        if (onMove?.(++moves, say)) return;
        planned = targetOf(command, planned).map((value) => Math.min(highest, value));
        motion = travel(table, planned, moveMs);
      } else if (command === "M400") {
        say("echo:busy: processing");
        await motion;
      } else if (command === "M114") {
        say(`${planned.map((value, axis) => `${"XYZ"[axis]}:${value.toFixed(2)}`).join(" ")} E:0.00 Count X:9 Y:9 Z:9`);
      } else if (command === "M211" && tellsLimits) {
        say(`echo:Soft endstops: ON  Min:  X0.00 Y0.00 Z0.00   Max:  X${highest} Y${highest} Z${highest}`);
      } else if (!/^(G21|G90|G28|M110 N0|M84 S0)$/.test(command)) say(`echo:Unknown command: "${command}"`);
      say("ok");
    }, emergency);
  };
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
  librevna: { sweep: "VNA:ACQ:SINGLE TRUE", data: "VNA:TRAC:DATA? S21", knows: /^DEV:MODE VNA$/ },
  spectrum: {
    sweep: "INIT:IMM",
    data: "CALC:MARK1:Y?",
    knows: /^(INIT:CONT OFF|UNIT:POW DBM|CALC:MARK1:(STAT ON|MAX)|FREQ:SPAN \d+|AVER OFF)$/,
  },
};
const SETTINGS = { start: /(FREQ:START?|FREQ:CENT)/, stop: /FREQ:STOP/, points: /:POIN/ };

/** `onSweep(count, errors)` may return values for the trace, or true to ignore the trigger. */
export function analyser(table, family, { highest = 6e9, onSweep } = {}) {
  const { sweep, data, knows } = FAMILIES[family];
  return (send) => {
    const set = { start: 1e9, stop: 2e9, points: family === "spectrum" ? 1 : 201 };
    const errors = ['-100,"left by an earlier client"'];
    let [trace, sweeping, binary, swapped] = [[], undefined, false, false];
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
      if (family === "librevna") return say(trace.map((pair) => `[1e9,${pair}]`).join(","));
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
      else if (line === "*OPC?" || line === "VNA:ACQ:FIN?")
        await Promise.resolve(sweeping).then(() => say(line === "*OPC?" ? "+1" : "TRUE"));
      else if (line === "SYST:ERR?") say(errors.shift() ?? '+0,"No error"');
      else if (line === "*ESR?") say(errors.splice(0).length > 0 ? 32 : 0);
      else if (line === "DEV:CONN?") say("2060399");
      else if (!knows.test(line) && !/^(SENS1:(AVER OFF|SWE:TYPE LIN)|FORM:BORD SWAP)$/.test(line))
        errors.push('-113,"Undefined header"');
    });
  };
}
