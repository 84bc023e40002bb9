import { spawn } from "node:child_process";
import { once } from "node:events";

/** Runs scripts of package.json in turn, and stops at one that fails. */
async function inTurn(...names: string[]): Promise<void> {
  for (const name of names) {
    const [status] = await once(spawn(`npm run --silent ${name}`, { shell: true, stdio: "inherit" }), "exit");
    if (status === 0) continue;
    process.exitCode = 1;
    return;
  }
}

// The library takes longer than all the rest, so it has a core to itself.
await Promise.all([inTurn("build:library"), inTurn("build:kernels", "build:pages", "build:cli")]);
