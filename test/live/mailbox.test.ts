import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { CompactBytes, CompactString, StringMap, StringSet, StringVec } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { inFreshProcess } from "../support/process";

/** The first and the last character of each size in UTF-8, and those beside the surrogates. */
const edges = [..."\0a\x7f\x80\u07ff\u0800\ud7ff\ue000\uffff\u{10000}\u{10ffff}"];
const text = fc
  .tuple(fc.nat(52), fc.array(fc.constantFrom(...edges), { maxLength: 50, size: "max" }), fc.nat(50))
  .map(([ascii, rest, kept]) => "x".repeat(ascii) + rest.slice(0, kept >> 2).join(""));

test("a key and a value that are posted are the same bytes as those that are not", () => {
  fc.assert(
    fc.property(fc.array(text), (texts) => {
      expect([...StringVec.from(texts)]).toEqual(texts);
      const map = new StringMap({ values: "string" });
      for (const each of texts) map.set(each, each);
      expect([...map]).toEqual([...new Map(texts.map((each) => [each, each]))]);
      expect(map.hasAll(texts)).toBe(true);
      expect(texts.map((each) => map.get(CompactString.from(each)))).toEqual(texts);
    }),
    { seed: 1 },
  );
});

test("what a longer key has left in the mailbox is no part of the next", () => {
  const set = new StringSet(null, { keys: "bytes" });
  const key = (size) => new Uint8Array(size).fill(0xd9);
  for (let size = 300; size >= 0; size--) set.add(size % 2 ? key(size) : CompactBytes.from(key(size)));
  expect([...set].map(({ length }) => length)).toEqual(Array.from({ length: 301 }, (_, at) => 300 - at));
  expect(set.hasAll(StringVec.from(set, { keys: "bytes" }))).toBe(true);
});

test.each(["\ud800", "abcd\udfff", "é\udc00\ud800", "€\ud83e"])("%j is refused, and equals no key", (key) => {
  const map = StringMap.from([[key.toWellFormed(), "a"]], { values: "string" });
  expect(map.has(key)).toBe(false);
  expect(() => map.set(key, "b")).toThrow(coded("ERR_INVALID_UTF16"));
  expect(() => map.set("b", key)).toThrow(coded("ERR_INVALID_UTF16"));
});

test("NaN is an answer, and not the lack of one", () => {
  const map = StringMap.from([["a", Number.NaN]], { values: "number" });
  expect([map.get("a"), map.get("b"), map.set("b", -0).get("b")]).toEqual([Number.NaN, undefined, -0]);
});

test("two loads of the addon in one thread each have a mailbox of their own", () => {
  const answers = inFreshProcess((first, _, require) => {
    for (const path of Object.keys(require.cache)) delete require.cache[path];
    const second = require("strcell");
    const maps = [first, second].map(({ StringMap }) => new StringMap({ values: "number" }));
    for (let round = 0; round < 1000; round++)
      maps.forEach((map, at) => void map.increment(`k${at}`, at + 1));
    return [first.StringMap === second.StringMap, ...maps.map((map) => [...map])];
  });
  expect(answers).toEqual([false, [["k0", 1000]], [["k1", 2000]]]);
});

test("workers that load the addon before the main thread, and end, leave each later load its own mailbox", () => {
  const count = `
    const map = new (require("strcell").StringMap)({ values: "number" });
    for (let round = 0; round < 20000; round++) map.increment(name);`;
  const program = `
    const { Worker } = require("node:worker_threads");
    const { once } = require("node:events");
    const inWorker = async (name) => {
      const source = 'const name = require("node:worker_threads").workerData;' + ${JSON.stringify(count)} +
        'require("node:worker_threads").parentPort.postMessage([...map]);';
      const worker = new Worker(source, { eval: true, workerData: name });
      return (await Promise.all([once(worker, "message"), once(worker, "exit")]))[0][0];
    };
    (async () => {
      const before = [await inWorker("a"), ...(await Promise.all([inWorker("b"), inWorker("c")]))];
      const beside = inWorker("d");
      const name = "e";
      ${count}
      console.log(JSON.stringify([...before, await beside, [...map]].flat()));
    })();`;
  const printed = execFileSync(process.execPath, ["-e", program], { encoding: "utf8" });
  expect(JSON.parse(printed)).toEqual([..."abcde"].map((name) => [name, 20000]));
});
