import fc from "fast-check";

// A fixed seed keeps runs repeatable. SEED=n tries another.
fc.configureGlobal({
  seed: Number(process.env.SEED ?? 20261221),
  numRuns: process.env.TEST_EMULATED ? 25 : 200,
});
