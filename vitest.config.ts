import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/cache-folder.ts",
    maxWorkers: Math.min(4, availableParallelism()),
    // The files already run side by side, and the kernels' helper threads would only spin against them.
    env: { NEARSCOPE_THREADS: "1" },
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
