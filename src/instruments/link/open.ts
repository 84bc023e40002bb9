import { spawn } from "node:child_process";
import { once } from "node:events";
import { Socket } from "node:net";
import { setTimeout } from "node:timers/promises";
import { promisify } from "node:util";
import { InputError } from "../../runtime/errors.js";
import type { DriverSettings } from "../common/instrument.js";
import { Link } from "./link.js";

const TCP_ADDRESS = /^tcp:\/\/(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})\/?$/i;

/** How long the last bytes may take to leave, and a program to end by itself. */
const CLOSING_MS = 2000;

function waitBriefly(done: Promise<unknown>): Promise<unknown> {
  return Promise.race([done.catch(() => {}), setTimeout(CLOSING_MS, undefined, { ref: false })]);
}

async function openSocket(name: string, address: string, timeoutSeconds: number): Promise<Link> {
  const [, bracketed, host = bracketed, port] = TCP_ADDRESS.exec(address) ?? [];
  if (!(Number(port) > 0 && Number(port) < 2 ** 16)) {
    throw new InputError("this is no address", "Give a serial port, or tcp://HOST:PORT.", { place: name });
  }
  const socket = new Socket().setNoDelay().connect({ host, port: Number(port) });
  try {
    await once(socket, "connect", { signal: AbortSignal.timeout(Math.ceil(1000 * timeoutSeconds)) });
  } catch (error) {
    socket.destroy();
    const { code } = error as NodeJS.ErrnoException;
    const problem = `no connection could be made (${code === "ABORT_ERR" ? "timed out" : code})`;
    throw new InputError(problem, "Check the address, and that the instrument's server is on.", { place: name });
  }
  return new Link(name, socket, socket, async () => {
    if (!socket.destroyed) await waitBriefly(new Promise<void>((resolve) => socket.end(resolve)));
    socket.destroy();
  });
}

async function openSerialPort(name: string, path: string, baudRate: number): Promise<Link> {
  const { SerialPort } = await import("serialport").catch(() => {
    const remedy = "Run `npm install serialport`, or reach the instrument over tcp://HOST:PORT.";
    throw new InputError("the optional package serialport could not be loaded", remedy, { place: name });
  });
  // If DTR dropped on closing, the next opening would reset an Arduino. On Windows the same option never raises it.
  const port = new SerialPort({ path, baudRate, autoOpen: false, hupcl: process.platform === "win32" });
  await promisify(port.open.bind(port))().catch(({ message }: Error) => {
    const remedy = "Check its name and your permission to use it, and close any other program that holds it.";
    throw new InputError(`the serial port could not be opened (${message.replace(/^Error:? /, "")})`, remedy, {
      place: name,
    });
  });
  return new Link(name, port, port, async () => {
    if (port.isOpen) await waitBriefly(promisify(port.drain.bind(port))());
    if (port.isOpen) await waitBriefly(promisify(port.close.bind(port))());
  });
}

/** Opens `tcp://HOST:PORT`, or a serial port by its name. */
export function openLink(name: string, address: string, settings: DriverSettings): Promise<Link> {
  return address.includes("://")
    ? openSocket(name, address, settings.timeoutSeconds)
    : openSerialPort(name, address, settings.baud);
}

/** Starts a command line, and talks to its standard input and output. */
export function openProgram(name: string, command: string): Link {
  // In a process group of its own, Ctrl-C does not end the program before it has been told to stop its machine.
  const detached = process.platform !== "win32";
  const child = spawn(command, { shell: true, detached, stdio: ["pipe", "pipe", "inherit"] });
  child.on("error", (error) => child.stdout.destroy(error));
  return new Link(name, child.stdout, child.stdin, async () => {
    const running = (): boolean => child.exitCode === null && child.signalCode === null;
    child.stdin.end();
    if (running()) await waitBriefly(once(child, "exit"));
    if (running() && child.pid) process.kill(detached ? -child.pid : child.pid, "SIGKILL");
    child.stdout.destroy();
  });
}
