import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/cache-folder.ts",
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
