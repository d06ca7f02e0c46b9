import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { CompactString, cstr, StringSet, StringVec } from "strcell";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/files";
import { built, inFreshProcess, root, runNode } from "../support/process";

test("every public call, crossed with bad arguments and receivers, returns or throws a coded error", () => {
  const entryPoints = ["index.js", "arrow/index.js", "evm/index.js"].map(built);
  const { status, signal, stdout, stderr } = runNode(
    [join(root, "test/safety/cross-calls.cjs"), ...entryPoints],
    { cwd: scratchFolder() },
  );
  expect({ status, signal }, stderr).toEqual({ status: 0, signal: null });
  const { calls, uncoded } = JSON.parse(stdout);
  expect(uncoded).toEqual([]);
  expect(calls).toBeGreaterThan(50_000);
}, 400_000);

test("bytes from another realm are bytes", () => {
  const foreign = (bytes) => runInNewContext(`Uint8Array.from([${bytes}])`);
  expect(
    `${CompactString.fromUtf8(foreign([97]))}${cstr(foreign([98]))}${StringVec.fromLines(foreign([99])).at(0)}`,
  ).toBe("abc");
  expect([...StringSet.deserialize(foreign(StringSet.from(["d"]).serialize()))]).toEqual(["d"]);
});

test("the addon's own functions survive any arguments too", () => {
  const { returned, threw } = inFreshProcess(
    (_, dist, require) => {
      const { native } = require(`${dist}/binding`);
      const { post } = require(`${dist}/collections/mailbox`);
      const mailbox = new Uint32Array(native.mailbox());
      const pool = new ArrayBuffer(96);
      const block = native.cellFrom(pool, 24, "a string that is too long for a cell");
      const handles = () => {
        const [vec, set, map] = [native.vecCreate(), native.tableCreate(0), native.tableCreate(2)];
        for (const text of ["a", "x".repeat(30)]) {
          native.vecPush(vec, text);
          native.tableAdd(post(native.slotOf(set), text));
          native.tableSetString(post(native.slotOf(map), text), text);
        }
        const lowerCase = native.lowerCaseCreate(...Array(4).fill(Uint32Array.of(0x100, 2 ** 32 - 1)));
        const reader = native.lineReaderCreate(
          0,
          0,
          false,
          true,
          true,
          -1,
          0,
          "#",
          1,
          ",",
          true,
          true,
          lowerCase,
          false,
        );
        const streams = [reader, lowerCase, native.lineWriterCreate(-1)];
        return [
          vec,
          native.clone(vec),
          set,
          map,
          ...streams,
          native.frozenFromBytes(
            require("node:fs").readFileSync("test/fixtures/frozen-v1/string-map.frozen"),
          ),
          native.switchCreate(),
          native.snapshotReaderCreate(99),
          native.snapshotWriterCreate(map, 5, false),
        ];
      };
      const fixed = [undefined, true, false, 0, 1, 2, 24, -1, 2 ** 32, Number.NaN, 1n, "", "é", pool, block];
      const arrays = [new Uint8Array(40), Uint8Array.of(0xf0, 10, 0x80), Uint32Array.of(0, 1, 2 ** 32 - 1)];
      let seed = 1;
      const below = (limit) => {
        seed = (seed * 48271) % 2147483647;
        return seed % limit;
      };
      const counts = { returned: 0, threw: 0 };
      Error.stackTraceLimit = 0;
      for (const [name, call] of Object.entries(native)) {
        if (typeof call !== "function" || name === "configure" || name.startsWith("unsafe")) continue;
        const values = [...fixed, ...arrays, ...handles()];
        // Changing one argument at a time, and keeping what gets past the type checks, reaches the code behind.
        let args = [pool, 24, block, 0, 0, 0, 0];
        for (let round = 0; round < 1500; round++) {
          const isTyped = counts.lastPassed === name;
          const tried = isTyped
            ? args.with(below(7), values[below(values.length)])
            : args.map((old) => (round % 2 ? old : values[below(values.length)]));
          mailbox.set([
            Math.max(0, mailbox[0] + below(3) - 1),
            [0, 3, 256, 257, 2 ** 32 - 1][below(5)],
            seed,
          ]);
          try {
            call(...tried)?.catch?.(() => {});
            counts.returned++;
            [args, counts.lastPassed] = [tried, name];
          } catch {
            counts.threw++;
          }
        }
      }
      return counts;
    },
    { input: built("") },
  );
  expect(Math.min(returned, threw)).toBeGreaterThan(20_000);
});
