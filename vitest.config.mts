import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const built = (file: string): string => fileURLToPath(new URL(`dist/${file}`, import.meta.url));

// The tests load the built package, as users, workers and child processes do.
export default defineConfig({
  resolve: {
    alias: [
      { find: /^strcell$/, replacement: built("index.js") },
      { find: "strcell/arrow", replacement: built("arrow/index.mjs") },
      { find: "strcell/evm", replacement: built("evm/index.js") },
    ],
  },
  test: {
    projects: [
      {
        extends: true,
        test: {
          name: "quick",
          include: ["test/**/*.test.ts"],
          exclude: ["test/slow/**", "test/memory.test.ts"],
        },
      },
      { extends: true, test: { name: "memory", include: ["test/memory.test.ts"] } },
      { extends: true, test: { name: "slow", include: ["test/slow/*.test.ts"], testTimeout: 600_000 } },
    ],
    setupFiles: ["test/support/setup.ts"],
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
    execArgv: ["--expose-gc"],
    maxWorkers: 2,
    testTimeout: 120_000,
  },
});
