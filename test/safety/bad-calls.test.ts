import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { CompactString, cstr, StringSet, StringVec } from "strcell";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/files";
import { built, isEmulated, root, runNode } from "../support/process";

/** A `thisArg`, the other side of `equals`, a map's JS value, and the event and `ttl` that Keyv's stores ignore. */
const takesAnyValue =
  /#(forEach|map|filter)\(1\)|#equals\(0\)|^StringMap#set\(1\)|^KeyvStore#(on\(0\)|set\(2\))/;

test("every public call, crossed with bad arguments and receivers, refuses them with a coded error", () => {
  const entryPoints = ["index.js", "arrow.js", "evm.js", "stores.js"].map(built);
  const { status, signal, stdout, stderr } = runNode(
    [join(root, "test/safety/cross-calls.cjs"), ...entryPoints],
    { cwd: scratchFolder() },
  );
  expect({ status, signal }, stderr).toEqual({ status: 0, signal: null });
  const { calls, uncoded, accepted } = JSON.parse(stdout);
  expect({ uncoded, stderr }).toEqual({ uncoded: [], stderr: "" });
  expect(accepted.filter((parameter) => !takesAnyValue.test(parameter))).toEqual([]);
  expect(accepted).toContain("StringMap#set(1)");
  expect(calls).toBeGreaterThan(50_000);
}, 400_000);

test("bytes from another realm are bytes", () => {
  const foreign = (bytes) => runInNewContext(`Uint8Array.from([${bytes}])`);
  expect(
    `${CompactString.fromUtf8(foreign([97]))}${cstr(foreign([98]))}${StringVec.fromLines(foreign([99])).at(0)}`,
  ).toBe("abc");
  expect([...StringSet.deserialize(foreign(StringSet.from(["d"]).serialize()))]).toEqual(["d"]);
});

test("each of the addon's functions has a valid call, and survives it with any one argument spoiled", () => {
  const cwd = scratchFolder();
  const script = join(root, "test/safety/spoil-calls.cjs");
  const { status, signal, stdout, stderr } = runNode([script, built(""), isEmulated ? "7" : "1"], { cwd });
  const lastCall = readFileSync(join(cwd, "last-call"), "utf8").trim();
  expect({ status, signal }, `${lastCall}\n${stderr}`).toEqual({ status: 0, signal: null });
  const { neverReturned, unfinished, uncoded, returned, threw } = JSON.parse(stdout);
  expect(neverReturned, "add a stop that calls these to native-tour.cjs").toEqual([]);
  expect(unfinished, "the tour no longer comes to these calls").toEqual([]);
  expect(uncoded).toEqual([]);
  expect(Math.min(returned, threw)).toBeGreaterThan(isEmulated ? 500 : 3500);
}, 400_000);
