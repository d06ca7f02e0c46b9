import { Interner, StringMap, StringSet, StringVec } from "strcell";

/** The content of the snapshot fixtures, so it must never change. */
const strings = ["", "a\0b", "zażółć 🦀", "twenty-four bytes inline", "long ".repeat(30)];
const numbers = [0, -0, 1.5, Number.NaN, -Infinity];
const pairs = (values) => strings.map((key, i) => [key, values[i]]);

/** One collection of each kind that can be shared and saved, with its entries. */
export const samples = [
  { name: "vec", Type: StringVec, entries: [...strings, ""] },
  { name: "nullable-vec", Type: StringVec, entries: [null, ...strings], options: { nullable: true } },
  { name: "set", Type: StringSet, entries: strings },
  { name: "number-map", Type: StringMap, entries: pairs(numbers), options: { values: "number" } },
  {
    name: "string-map",
    Type: StringMap,
    entries: pairs(strings.toReversed()),
    options: { values: "string" },
  },
  {
    name: "bytes-map",
    Type: StringMap,
    entries: pairs([0, 1, 23, 24, 40].map((size) => new Uint8Array(size).fill(0xff))),
    options: { values: "bytes" },
  },
  { name: "interner", Type: Interner, entries: strings },
].map((sample) => ({ ...sample, create: () => sample.Type.from(sample.entries, sample.options) }));

/** The content of the frozen fixtures. The set has two levels of nodes, and edits of every form. */
export const frozenSamples = [
  {
    name: "set",
    entries: [
      ...strings,
      ...Array.from({ length: 3000 }, (_, i) => `key${i >> 1}${i % 2 ? `-ending${i % 500}` : ""}`),
    ],
  },
  { name: "small-set", entries: strings },
  { name: "number-map", entries: pairs(numbers), options: { values: "number" } },
  { name: "id-map", entries: pairs([0, 1, 255, 256, 65535]), options: { values: "number" } },
  { name: "string-map", entries: pairs(strings.toReversed()), options: { values: "string" } },
  {
    name: "bytes-map",
    entries: pairs(strings.map((_, size) => new Uint8Array(size).fill(0xff))),
    options: { values: "bytes" },
  },
];
