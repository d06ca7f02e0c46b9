import { spawnSync } from "node:child_process";
import { expect } from "vitest";

export const attempt = (cwd, command, ...args) =>
  spawnSync(command, args, {
    cwd,
    encoding: "utf8",
    maxBuffer: 1 << 28,
    env: { JOBS: "max", ...process.env },
  });

/** Gives the output of a command that must succeed. */
export function run(cwd, command, ...args) {
  const { status, stdout, stderr, error } = attempt(cwd, command, ...args);
  expect(status, `${command} ${args.join(" ")}\n${error ?? stdout + stderr}`).toBe(0);
  return stdout;
}
