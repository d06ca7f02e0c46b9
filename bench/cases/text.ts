// Distances and searches, and the everyday operations at which JS strings are faster.
import { readFileSync } from "node:fs";
import { CompactString, levenshtein, StringVec } from "strcell";
import { fileOf } from "../data/files";
import { freshLines } from "../data/fresh-lines";
import { Random } from "../data/random";
import { inOwnProcess } from "../measure/own-process";
import { perCall } from "../measure/per-call";
import { peer } from "../peers/load";
import type { Group, Row } from "../suite/row";

const isAscii = (word: string): boolean => Buffer.byteLength(word) === word.length;

async function distances(scale: number, words: string[], vec: StringVec): Promise<Row[]> {
  const { closest, distance } = peer("fastest-levenshtein");
  const random = new Random(1);
  const passage = (): string =>
    Array.from({ length: 400 }, () => random.pick(words))
      .join(" ")
      .slice(0, 1000);
  const ascii = words.slice(0, 10_000).filter(isAscii);
  const between = (work: string, make: () => string): Promise<Row> =>
    perCall(scale, {
      work,
      inputs: Array.from({ length: 200 }, () => [make(), make()]),
      ours: ([a, b]) => levenshtein(a, b),
      peers: { "fastest-levenshtein": ([a, b]) => distance(a, b) },
    });
  return [
    await perCall(scale, {
      work: `\`nearest\` among ${words.length.toLocaleString("en")} words`,
      chart: "The nearest word: fastest-levenshtein",
      // Two typos, so that no exact match ends the search early.
      inputs: Array.from({ length: 5 }, () => `${random.pick(words).replace(/^(.)./u, "$1#")}#`),
      ours: (query) => vec.at(vec.nearest(query, { limit: 1 })[0].index),
      peers: { "fastest-levenshtein": (query) => closest(query, words) },
    }),
    await between("`levenshtein` of 1,000 characters", passage),
    await between("`levenshtein` of two words", () => random.pick(words)),
    await between("The same in ASCII", () => random.pick(ascii)),
  ];
}

export async function measure(scale: number, path: string, peers: boolean): Promise<Row[]> {
  const words = [...freshLines(readFileSync(path), Math.round(660_000 * scale))].flat();
  const vec = StringVec.from(words);
  const few = words.slice(0, 1000);
  const cells = few.map((word) => CompactString.from(word));
  const indices = few.map((_, index) => index);
  // Half are copies of the same word.
  const others = few.map((word, index) => String(Buffer.from(index % 2 ? word : few[index >> 1])));
  const otherCells = others.map((word) => CompactString.from(word));
  const ids = indices.map((index) => String(Buffer.from(`user:${index ** 2}`)));
  const idCells = ids.map((id) => CompactString.from(id));
  return [
    ...(peers ? await distances(scale, words, vec) : []),
    await perCall(scale, {
      work: `\`findAll({ contains })\` among ${words.length.toLocaleString("en")} words`,
      inputs: ["ing", "owa"],
      ours: (contains) => vec.findAll({ contains }).length,
      peers: { "`filter` with `includes`": (part) => words.filter((word) => word.includes(part)).length },
    }),
    await perCall(scale, {
      work: "Read a word from a list",
      chart: "Read a word from a list: Array",
      inputs: indices,
      ours: (index) => vec.at(index),
      peers: { "`Array`": (index) => words[index] },
    }),
    await perCall(scale, {
      work: "Append to a copy of a word",
      inputs: indices,
      ours: (index) => cells[index].clone().push("s"),
      peers: { "a JS string": (index) => `${few[index]}s` },
      comparable: String,
    }),
    await perCall(scale, {
      work: "The same with an ASCII id",
      inputs: indices,
      ours: (index) => idCells[index].clone().push("s"),
      peers: { "a JS string": (index) => `${ids[index]}s` },
      comparable: String,
    }),
    await perCall(scale, {
      work: "`equals` of two words",
      inputs: indices,
      ours: (index) => cells[index].equals(otherCells[index]),
      peers: { "JS strings": (index) => few[index] === others[index] },
    }),
    await perCall(scale, {
      work: "`compare` of two words",
      inputs: indices,
      ours: (index) => cells[index].compare(otherCells[index]),
      peers: {
        "JS strings": (index) => (few[index] < others[index] ? -1 : Number(few[index] > others[index])),
      },
    }),
    await perCall(scale, {
      work: "`startsWith` of two words",
      inputs: indices,
      ours: (index) => cells[index].startsWith(otherCells[index]),
      peers: { "JS strings": (index) => few[index].startsWith(others[index]) },
    }),
    await perCall(scale, {
      work: "`includes` on one word",
      inputs: indices,
      ours: (index) => cells[index].includes("ie"),
      peers: { "a JS string": (index) => few[index].includes("ie") },
    }),
    await perCall(scale, {
      work: "The same on an ASCII id",
      inputs: indices,
      ours: (index) => idCells[index].includes("44"),
      peers: { "a JS string": (index) => ids[index].includes("44") },
    }),
  ];
}

export const text: Group = async ({ scale, peers }) => ({
  text: { rows: inOwnProcess(__filename, measure, scale, await fileOf("words", scale), peers) },
});
