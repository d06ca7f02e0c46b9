import { createRequire } from "node:module";
import { join } from "node:path";
import { defineConfig } from "vitest/config";

// This checkout, or an installed tarball when test/release runs a copy of the tests.
const manifest = createRequire(import.meta.url).resolve("strcell/package.json");
const built = (file: string): string => join(manifest, "../dist", file);

// Another Node for the tests themselves, such as an emulated one. Compiling them stays with this one.
if (process.env.TEST_NODE) process.execPath = process.env.TEST_NODE;

// A limit only catches a hang. Hooks get as long as tests, since they build packages and remove whole installs.
const givenMinutes = (minutes: number): { testTimeout: number; hookTimeout: number } => ({
  testTimeout: minutes * 60_000,
  hookTimeout: minutes * 60_000,
});

// The tests load the built package, as users, workers and child processes do.
export default defineConfig({
  resolve: {
    alias: [
      { find: /^strcell$/, replacement: built("index.js") },
      { find: "strcell/arrow", replacement: built("arrow.mjs") },
      { find: "strcell/evm", replacement: built("evm.js") },
      { find: "strcell/stores", replacement: built("stores.js") },
    ],
  },
  test: {
    projects: [
      {
        extends: true,
        test: {
          name: "quick",
          include: ["test/**/*.test.ts"],
          exclude: ["test/slow/**", "test/release/**", "test/memory.test.ts"],
        },
      },
      { extends: true, test: { name: "memory", include: ["test/memory.test.ts"] } },
      { extends: true, test: { name: "slow", include: ["test/slow/*.test.ts"], ...givenMinutes(30) } },
      { extends: true, test: { name: "release", include: ["test/release/*.test.ts"], ...givenMinutes(30) } },
    ],
    setupFiles: ["test/support/setup.ts"],
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
    execArgv: ["--expose-gc"],
    maxWorkers: 2,
    expect: { poll: { timeout: 60_000 } },
    ...givenMinutes(2),
  },
});
