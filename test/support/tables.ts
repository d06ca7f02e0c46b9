import { StringVec } from "strcell";
import { expect } from "vitest";
import { coded } from "./errors";

export const read = (text, options) => StringVec.fromLines(Buffer.from(text), options).toArray();
export const csv = (text, field, options) => read(text, { format: "csv", field, ...options });
export const invalid = (line, message) =>
  coded("ERR_INVALID_LINE", { line, message: expect.stringMatching(message) });
