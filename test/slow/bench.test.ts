import { expect, test } from "vitest";
import { runNode } from "../support/process";

test("every group of the benchmark runs, on small inputs, and its sides agree", () => {
  const { status, stdout, stderr } = runNode([
    "bench/dist/suite/main.js",
    "--scale=0.002",
    "--rounds=1",
    "--no-peers",
  ]);
  expect(status, stderr).toBe(0);
  for (const section of stdout.split("\n## ").slice(1)) expect(section).toMatch(/\d×|\d ms/);
  expect(stdout).toContain("## scaling");
  expect(stdout).toMatch(/^shared took \d+ s\.$/m);
});
