// Strings on their way to C, and back.
import { CompactString, cstr, cstrArray, StringVec } from "strcell";
import { word } from "../data/generators";
import { searchTable, strlen } from "../measure/libc";
import { inOwnProcess } from "../measure/own-process";
import { perCall } from "../measure/per-call";
import type { Group, Row } from "../suite/row";
import { sqliteRows } from "./sqlite";

export async function measure(scale: number): Promise<Row[]> {
  const words = Array.from({ length: 2000 }, (_, key) => Buffer.from(word(key)))
    .filter((bytes) => bytes.length < 24)
    .map(String);
  const terminated = {
    inputs: words,
    peers: { '`Buffer.from(s + "\\0")`': (text: string) => Buffer.from(`${text}\0`) },
    comparable: (bytes: Uint8Array) => [...bytes],
  };
  const repeatedStrlen = (work: string, text: string, chart?: string): Promise<Row> => {
    const view = cstr(text);
    return perCall(scale, {
      work: `Repeated \`strlen\` through koffi, ${work}`,
      chart,
      inputs: new Array<string>(1000).fill(view.toString()),
      ours: () => strlen(view),
      peers: { "the JS string": (string) => strlen(string) },
    });
  };
  const table = (work: string, count: number, source: (list: string[]) => Iterable<string>): Promise<Row> => {
    const list = words.slice(0, count);
    const given = source(list);
    return perCall(scale, {
      work: `A \`char**\` of ${work}`,
      inputs: [list, list, list, list],
      ours: () => searchTable(cstrArray(given), 0, 0),
      peers: { "koffi alone": (strings) => searchTable(strings, 0, 0) },
    });
  };
  return [
    await perCall(scale, {
      work: "`CompactString.from(word).asCStr()`",
      ours: (text) => CompactString.from(text).asCStr(),
      ...terminated,
    }),
    await perCall(scale, {
      work: "The same with an ASCII id",
      ours: (text) => CompactString.from(text).asCStr(),
      ...terminated,
      inputs: words.map((_, key) => String(Buffer.from(`user:${key ** 2}`))),
    }),
    await perCall(scale, { work: "`cstr(word)`", ours: (text) => cstr(text), ...terminated }),
    await repeatedStrlen(
      "1 KB of non-ASCII text",
      "Zażółć gęślą jaźń, їжак! ".repeat(27),
      "strlen of 1 KB through FFI: a JS string",
    ),
    await repeatedStrlen("12 bytes of ASCII", "Hello, world"),
    await table("1,000 words, from a `StringVec`", 1000, (list) => StringVec.from(list)),
    await table("1,000 words, from a JS array", 1000, (list) => list),
    await table("4 words, from a JS array", 4, (list) => list),
    ...(await sqliteRows(scale)),
  ];
}

export const ffi: Group = async ({ scale }) => ({ ffi: { rows: inOwnProcess(__filename, measure, scale) } });
