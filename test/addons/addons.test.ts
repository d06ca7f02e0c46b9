import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { cstrArray, StringSet, StringVec } from "strcell";
import { expect, test } from "vitest";
import { addonFlags, compileCpp } from "../support/compiler";
import { coded } from "../support/errors";
import { scratchFolder } from "../support/files";
import { pointersOf } from "../support/libc";
import { collectGarbage, root } from "../support/process";

const compiled = (body) => compileCpp(`#include <strcell/strcell.hpp>\n${body}`, "-fsyntax-only");

test("from_static does not compile for a constant array on the stack, and the old names warn", () => {
  const { status, stderr } = compiled(`
    void edit(strcell::String& s) { s.erase(0, 1); s.replace(0, 1, "a"); s.reserve(1); }
    strcell::String dangling() { const char local[] = "on the stack"; return strcell::String::from_static(local); }`);
  expect(status).toBe(1);
  expect(stderr).toMatch(/error: .*Literal.*constant expression/);
  for (const name of ["erase_between", "replace_between", "reserve_more"]) {
    expect(stderr).toMatch(new RegExp(`deprecated.*use ${name}`));
  }
});

test("another addon reads a vector where it lies, whatever JS then does to it", async () => {
  const path = join(scratchFolder(), "borrower.node");
  const built = compileCpp(readFileSync(join(root, "test/addons/borrower.cpp")), ...addonFlags, "-o", path);
  expect(built.status, built.stderr).toBe(0);
  const { borrow, readAndReturn } = createRequire(import.meta.url)(path);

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
