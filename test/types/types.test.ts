import { expect, test } from "vitest";
import { typeCheck } from "../support/process";

test("the typings accept and refuse what the files beside this one say", () => {
  expect(typeCheck("test/types")).toEqual({ status: 0, stdout: "" });
});
