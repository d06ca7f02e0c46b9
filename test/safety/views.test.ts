import { B256, CompactBytes, CompactString, cstr, fixedString, TinyStr8 } from "strcell";
import { expect, test } from "vitest";
import { cellSize, inFreshProcess } from "../support/process";

test("random bytes written over a view's buffer give wrong text or an error, never a crash", () => {
  const codes = inFreshProcess(
    ({ CompactBytes, CompactString, levenshtein, MapInPlace, StringSet, StringVec }) => {
      let seed = 1;
      const below = (limit) => {
        seed = (seed * 48271) % 2147483647;
        return seed % limit;
      };
      const uses = [
        String,
        (s) => s.byteLength + s.capacity + s.charCount + s.hash(),
        (s) => s.push(s),
        (s) => s.clone().push("é").includes("aé") + s.compare(s) + s.asBytes().length,
        (s) => s.pop(),
        (s) => s.clone().insert(0, "é"),
        (s) => s.asCStr().toString(),
        (s) => [...s],
        (s) => [...s.lines(), ...s.split("a")],
        (s) => s.trimInPlace(),
        (s) => s.replaceAllInPlace("a", "bb"),
        (s) => s.replaceAll("", "-"),
        (s) => s.retain((c) => c > "b"),
        (s) => s.shrinkToFit(),
        (s) => s.reserve(50),
        (s) => s.toAsciiUpperCase(),
        (s) => levenshtein(s, "aé"),
        (s) => new MapInPlace(s).popChars(2),
        (s) => CompactBytes.fromHex(CompactBytes.from(s).toJSON()).toHex(),
        (s) => StringVec.from([s, s]).sort().nearest(s),
        (s) => [...StringSet.from([s])],
      ];
      const seen = new Set();
      for (let round = 0; round < 400; round++) {
        const strings = Array.from({ length: 40 }, () => CompactString.from("aé🦀 ".repeat(below(9))));
        const views = [
          CompactString.from("in the pool of cells"),
          ...strings.filter(() => below(4) === 0),
        ].map((s) => s.asCStr());
        for (const { buffer, byteOffset } of views) {
          const bytes = new Uint8Array(buffer);
          const near = () => Math.max(0, byteOffset + 48 - below(1000));
          for (let writes = below(30); writes > 0; writes--)
            bytes[near()] = below(3) ? below(256) : [0xd8, 0xd9, 0xff, 0][below(4)];
          bytes.copyWithin(4 * Math.floor(near() / 4), byteOffset - 48, byteOffset - 24);
        }
        for (const string of [...strings, ...strings]) {
          try {
            uses[below(uses.length)](string);
          } catch (error) {
            seen.add(error.code ?? error.name);
          }
        }
      }
      return [...seen];
    },
  );
  expect(codes).toContain("ERR_CORRUPTED");
});

test("a view's buffer cannot be transferred away, and detaching it by force is an error, not a crash", () => {
  const { texts, forced } = inFreshProcess(({ CompactString, cstrArray }) => {
    const strings = ["short", "x".repeat(100), "y".repeat(10_000)].map((text) => CompactString.from(text));
    const views = [...strings.map((string) => string.asCStr()), cstrArray(strings)];
    const ignoringErrors = (call) => {
      try {
        return call();
      } catch (error) {
        return error.name;
      }
    };
    for (const { buffer } of views) {
      ignoringErrors(() => structuredClone(buffer, { transfer: [buffer] }));
      const { port1 } = new MessageChannel();
      ignoringErrors(() => port1.postMessage(buffer, [buffer]));
      port1.close();
    }
    const texts = [...strings.map((string) => `${string}`.length), ...views.map((view) => view.length)];
    // From Node 21, `ArrayBuffer.prototype.transfer` may detach it all the same.
    for (const { buffer } of views) ignoringErrors(() => buffer.transfer(1));
    globalThis.gc();
    for (const string of strings) ignoringErrors(() => `${string.push("a")}`);
    return { texts, forced: `${CompactString.from("z".repeat(30)).push("!")}` };
  });
  expect(texts).toEqual([5, 100, 10_000, 6, 101, 10_001, (4 * cellSize) / 3]);
  expect(forced).toBe(`${"z".repeat(30)}!`);
});

test("a table of C strings, and ZERO, outlive the detaching of the pool that they came from", () => {
  const results = inFreshProcess(({ B256, CompactBytes, CompactString, cstrArray }) => {
    const strings = ["inline", "long enough to be in a block"].map(CompactString.from);
    const table = cstrArray(strings);
    B256.ZERO.isZero();
    for (const view of strings.map((string) => string.asCStr().fill(88))) {
      try {
        new ReadableStream({ type: "bytes", start: (controller) => controller.enqueue(view) });
      } catch {
        // Node 24 refuses.
      }
    }
    const pointers = new (table.length === 24 ? BigUint64Array : Uint32Array)(table.buffer, 0, 2);
    return [
      ...Array.from(pointers, (address) => `${CompactBytes.unsafeFromAddress(BigInt(address))}`),
      B256.ZERO.isZero(),
    ];
  });
  expect(results).toEqual(["inline", "long enough to be in a block", true]);
});

test("asBytes and toBytes give a buffer of their own, and nothing done to it changes a value", () => {
  const values = [
    ...["password=1", "x".repeat(30), "y".repeat(5000)].map(CompactString.from),
    CompactBytes.from("bytes"),
    fixedString(8).from("name"),
    TinyStr8.from("tag"),
    B256.withLastByte(1),
    B256.ZERO,
    cstr("for C"),
  ];
  const before = values.map(String);
  for (const value of values) {
    const bytesOf = () => (value instanceof Uint8Array ? value.toBytes() : value.asBytes());
    const sent = structuredClone(bytesOf());
    expect(new Uint8Array(sent.buffer)).toEqual(bytesOf());
    const edited = bytesOf().reverse().fill(88);
    new ReadableStream({ type: "bytes", start: (controller) => controller.enqueue(edited) });
    expect(edited.length).toBe(0);
  }
  expect(values.map(String)).toEqual(before);
});
