import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { cstrArray, StringSet, StringVec } from "strcell";
import { expect, test } from "vitest";
import { addonFlags, compileCpp } from "../support/compiler";
import { coded } from "../support/errors";
import { scratchFolder } from "../support/files";
import { pointersOf } from "../support/libc";
import { collectGarbage, root } from "../support/process";

const require = createRequire(import.meta.url);

function loadAddon(source, ...flags) {
  const path = join(scratchFolder(), "addon.node");
  const built = compileCpp(readFileSync(join(root, source)), ...addonFlags, ...flags, "-o", path);
  expect(built.status, built.stderr).toBe(0);
  return require(path);
}

const compiled = (body) => compileCpp(`#include <strcell/strcell.hpp>\n${body}`, "-fsyntax-only");

test("from_static does not compile for a constant array on the stack", () => {
  const { status, stderr } = compiled(`
    strcell::String dangling() { const char local[] = "on the stack"; return strcell::String::from_static(local); }`);
  expect(status).toBe(1);
  expect(stderr).toMatch(/error: .*Literal.*constant expression/);
});

test("another addon reads a vector where it lies, whatever JS then does to it", async () => {
  const { borrow, readAndReturn } = loadAddon("test/addons/borrower.cpp");

  const one = StringVec.from(["short"]);
  expect(borrow(one)).toBe(pointersOf(cstrArray(one))[0]);

  const entries = Array.from({ length: 50_000 }, (_, i) => (i === 7 ? null : `${"é\0".repeat(i % 20)}${i}`));
  const vec = StringVec.from(entries, { nullable: true });
  borrow(vec);
  vec.set(0, "edited").sort().dispose();
  await collectGarbage();
  expect(readAndReturn()).toBe(entries.map((entry) => `${entry ?? "(null)"}|`).join(""));

  expect(() => borrow(vec)).toThrow(coded("ERR_DISPOSED"));
  const lend = Symbol.for("strcell.lend");
  const [lender, handle] = one[lend]();
  const forged = [[handle, handle], [lender, lender], [lender, 1], [], 1].map((offer) => ({
    [lend]: () => offer,
  }));
  for (const wrong of [undefined, null, 1, "a", ["a"], new StringSet(), { [lend]: 1 }, ...forged]) {
    expect(() => borrow(wrong)).toThrow(coded("ERR_INVALID_ARG_TYPE"));
  }
});

const definesIn = (file) =>
  readFileSync(join(root, "examples/addon", file), "utf8").match(/NODE_ADDON_API_\w+/g);

const addons = new Map();
function roundTripWith(defines) {
  const flags = [`-I${dirname(require.resolve("node-addon-api"))}`, ...defines.map((name) => `-D${name}`)];
  if (!addons.has(`${flags}`)) addons.set(`${flags}`, loadAddon("test/addons/round_trip.cpp", ...flags));
  return addons.get(`${flags}`);
}

test.each(["binding.gyp", "CMakeLists.txt"])(
  "with the example's %s, a strcell::Error is a JS error",
  (file) => {
    const { start } = roundTripWith(definesIn(file));
    expect(start("aö", 3)).toBe("aö");
    expect(() => start("aö", 2)).toThrow(/offset 2/);
  },
);

test.each([[definesIn("binding.gyp")], [["NODE_ADDON_API_DISABLE_CPP_EXCEPTIONS"]]])(
  "strings cross to node-addon-api and back unchanged, or are refused, with %s",
  (defines) => {
    const { roundTrip } = roundTripWith(defines);
    const unit = fc.constantFrom("a", "\0", "é", "€", "😀", "\ufeff", "\ufffd", "\ud83d", "\ude00");
    const property = fc.property(fc.string({ unit, maxLength: 40 }), (text) => {
      const repaired = Buffer.from(text).toString();
      expect(roundTrip(text, true)).toBe(repaired);
      expect(roundTrip(repaired, false)).toBe(repaired);
      if (repaired !== text) expect(() => roundTrip(text, false)).toThrow(coded("ERR_INVALID_UTF16"));
    });
    fc.assert(property, { examples: [[""], ["é".repeat(100_000)]] });
    for (const wrong of [undefined, null, 1, ["a"], Buffer.from("a")])
      expect(() => roundTrip(wrong, false)).toThrow(TypeError);
  },
);
