import { isUtf8 } from "node:buffer";
import fc from "fast-check";
import { CompactString, cstr, MapInPlace } from "strcell";
import { describe, expect, test } from "vitest";
import { coded } from "../support/errors";
import { awkwardChars, sizeOf, text, utf8 } from "../support/strings";

describe.each([
  ["a CompactString", (model) => CompactString.from(model), (target) => target.clone().asBytes()],
  ["a Uint8Array", utf8, (target) => target],
])("over %s", (_, make, bytesOf) => {
  test("a push may not overtake unread bytes", () => {
    const map = new MapInPlace(make("Hello!"));
    expect(map.popChars(6)).toBe("Hello!");
    map.push("£1.25");
    expect(() => map.push("5")).toThrow(coded("ERR_CAPACITY"));
    expect([map.mapped(), map.finish()]).toEqual(["£1.25", "£1.25"]);
    expect(() => map.pop()).toThrow(coded("ERR_DISPOSED"));
  });

  test("it may keep the unread rest instead", () => {
    const target = make("é€🦀 rest €");
    const map = new MapInPlace(target);
    map.popChars(3);
    expect(map.push("dropped").finishUnmapped()).toBe(" rest €");
    expect(map.mappedByteLength).toBe(9);
    expect(Buffer.from(bytesOf(target)).toString()).toBe(
      target instanceof CompactString ? " rest €" : ` rest €${"\0".repeat(9)}`,
    );
    expect(() => map.finish()).toThrow(coded("ERR_DISPOSED"));
  });

  test("random steps agree with two JS strings, and the target is valid UTF-8 after each", () => {
    const steps = fc.array(fc.oneof(fc.nat(4), fc.constantFrom(...awkwardChars)), {
      maxLength: 30,
      size: "max",
    });
    fc.assert(
      fc.property(text, steps, (model, actions) => {
        const target = make(model);
        const map = new MapInPlace(target);
        const unmapped = [...model];
        let mapped = "";
        for (const action of actions) {
          if (typeof action === "number") {
            const possible = action > 0 && action <= unmapped.length;
            expect(map.popChars(action)).toBe(possible ? unmapped.splice(0, action).join("") : undefined);
          } else if (sizeOf(mapped + action + unmapped.join("")) > sizeOf(model)) {
            expect(() => map.push(action)).toThrow(coded("ERR_CAPACITY"));
          } else {
            map.push(action);
            mapped += action;
          }
          expect([map.mapped(), map.unmapped(), isUtf8(bytesOf(target))]).toEqual([
            mapped,
            unmapped.join(""),
            true,
          ]);
        }
        expect([map.mappedByteLength, map.finish()]).toEqual([sizeOf(mapped), mapped]);
        if (target instanceof CompactString) expect(`${target}`).toBe(mapped);
      }),
    );
  });
});

test("a view taken before mapping does not change", () => {
  const string = CompactString.from("abc".repeat(20));
  const view = string.asCStr();
  const map = new MapInPlace(string);
  for (let char = map.pop(); char !== undefined; char = map.pop())
    if (char !== "b") map.push(char.toUpperCase());
  map.finish();
  expect([`${string}`, `${view}`]).toEqual(["AC".repeat(20), "abc".repeat(20)]);
});

test("a target that is invalid, or resized meanwhile, is refused", () => {
  expect(() => new MapInPlace(Uint8Array.of(0xff))).toThrow(coded("ERR_INVALID_UTF8", { offset: 0 }));
  expect(() => new MapInPlace("text")).toThrow(TypeError);
  const string = CompactString.from("abc");
  const map = new MapInPlace(string);
  string.clear();
  expect(() => map.pop()).toThrow("the target changed from 3 bytes to 0");
});

test("a view, or a part of one, is refused", () => {
  const views = ["abc", "abc".repeat(1000)].flatMap((each) => [
    CompactString.from(each).asCStr(),
    cstr(each),
  ]);
  for (const view of [...views, ...views.map((each) => each.subarray(1))])
    expect(() => new MapInPlace(view)).toThrow(coded("ERR_INVALID_ARG_TYPE"));
});
