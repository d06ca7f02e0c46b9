import { constants } from "node:os";
import { inspect } from "node:util";
import fc from "fast-check";
import { CompactBytes, CompactString, cstr } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { libc } from "../support/libc";
import { cellSize } from "../support/process";

const bytes = fc.array(fc.constantFrom(0, 1, 0xbf, 0xc0, 0xd8, 0xff), { maxLength: 26, size: "max" });

test("random edits agree with an array, and leave clones and views as they were", () => {
  const step = fc.tuple(bytes, fc.nat(40), fc.nat(30), fc.boolean());
  fc.assert(
    fc.property(bytes, fc.array(step), (initial, steps) => {
      const value = CompactBytes.from(Uint8Array.from(initial));
      let model = initial;
      const snapshots = [];
      for (const [added, size, cut, asView] of steps) {
        snapshots.push([asView ? value.asBytes() : value.clone(), model]);
        value.push(Uint8Array.from(added)).truncate(size);
        model = [...model, ...added].slice(0, size);
        const start = Math.min(cut, model.length);
        expect([[...value], value.byteLength, [...value.slice(start)]]).toEqual([
          model,
          model.length,
          model.slice(start),
        ]);
        expect(value.compare(Uint8Array.from(added))).toBe(
          Buffer.compare(Uint8Array.from(model), Uint8Array.from(added)),
        );
      }
      for (const [snapshot, then] of snapshots) expect([...snapshot]).toEqual(then);
    }),
  );
});

test("bytes that fill the cell are inline only if the last cannot be taken for a tag", () => {
  for (let last = 0; last < 256; last++) {
    const value = CompactBytes.from("x".repeat(cellSize - 1)).push(last);
    expect([value.isInline, value.byteLength, value.asBytes()[cellSize - 1]]).toEqual([
      last > 0 && last < 0xc0,
      cellSize,
      last,
    ]);
  }
});

test("it becomes text strictly, or lossily on request", () => {
  const value = CompactBytes.from(Uint8Array.of(0x61, 0xff));
  for (const call of [() => value.toString(), () => value.toCompactString()]) {
    expect(call).toThrow(coded("ERR_INVALID_UTF8", { offset: 1 }));
  }
  expect(`${value.toCompactString({ lossy: true })}`).toBe("a\ufffd");
  expect([JSON.stringify(value), inspect(value)]).toEqual(['"0x61ff"', "CompactBytes <61 ff>"]);
  expect(CompactBytes.from(CompactString.from("é")).equals("é")).toBe(true);
  expect([...cstr(value)]).toEqual([0x61, 0xff, 0]);
});

test("a string that C returned is copied", () => {
  const strerror = libc.func("void *strerror(int code)");
  const getenv = libc.func("void *getenv(const char *name)");
  const strchr = libc.func("void *strchr(void *text, int byte)");
  expect(`${CompactBytes.unsafeFromAddress(strerror(constants.errno.ENOENT))}`).toBe(
    "No such file or directory",
  );

  const entry = Buffer.from("name=a value that is longer than a cell\0");
  const [whole, part] = [undefined, 7].map((length) =>
    CompactBytes.unsafeFromAddress(BigInt(strchr(entry, 61)) + 1n, { length }),
  );
  entry.fill(0);
  expect([`${whole}`, `${part}`]).toEqual(["a value that is longer than a cell", "a value"]);
  for (const none of [getenv("STRCELL_TEST"), 0, 0n]) expect(CompactBytes.unsafeFromAddress(none)).toBeNull();
});

test("what cannot be an address is refused", () => {
  for (const address of [-1, -1n, 2n ** 64n, 1.5])
    expect(() => CompactBytes.unsafeFromAddress(address)).toThrow(RangeError);
  expect(() => CompactBytes.unsafeFromAddress("0x10")).toThrow(TypeError);
});

test("its JSON form reads back, and bad hex is refused", () => {
  fc.assert(
    fc.property(bytes, (model) => {
      const value = CompactBytes.from(Uint8Array.from(model));
      expect(value.toHex()).toBe(`0x${Buffer.from(model).toString("hex")}`);
      for (const hex of [
        JSON.parse(JSON.stringify(value)),
        value.toHex({ upperCase: true }).slice(2),
        Buffer.from(value.toHex()),
      ])
        expect([...CompactBytes.fromHex(hex)]).toEqual(model);
    }),
  );
  for (const hex of ["0x1", "zz", "é", Uint8Array.of(0xff, 0xff)])
    expect(() => CompactBytes.fromHex(hex)).toThrow(coded("ERR_INVALID_HEX"));
});
