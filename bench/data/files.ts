// The files of keys that the benchmark reads. Each is made once.
import { existsSync, readFileSync, renameSync } from "node:fs";
import { StringVec } from "strcell";
import { emailAddress, filePath, logLine, objectId, url, uuid, word, writeKeys } from "./generators";
import { cachePath } from "./paths";
import { Random } from "./random";

const wordLists = ["american-english-insane", "french", "ngerman", "polish", "ukrainian"].map(
  (name) => `/usr/share/dict/${name}`,
);

export const hasWordLists = wordLists.every(existsSync);

const generated = {
  words: { makeKey: word, lines: 7_250_000, distinct: 2 ** 31 },
  ids: { makeKey: objectId, lines: 5_000_000, distinct: 1_000_000 },
  URLs: { makeKey: url, lines: 3_000_000, distinct: 10_000_000 },
  paths: { makeKey: filePath, lines: 2_400_000, distinct: 600_000 },
  "log lines": { makeKey: logLine, lines: 1_000_000, distinct: 2 ** 31 },
  "e-mail addresses": { makeKey: emailAddress, lines: 500_000, distinct: 1_000_000 },
  UUIDs: { makeKey: uuid, lines: 2_000_000, distinct: 2 ** 31 },
};

export type DataSet = keyof typeof generated;

export const dataSets = Object.keys(generated) as DataSet[];

async function writeShuffledWords(path: string, scale: number): Promise<void> {
  const words = StringVec.fromLines(Buffer.concat(wordLists.map((list) => readFileSync(list))));
  const order = new Uint32Array(words.length).map((_, index) => index);
  new Random(1).shuffle(order);
  await words.take(order.subarray(0, Math.round(order.length * scale))).writeLines(path);
}

export async function fileOf(name: DataSet, scale: number): Promise<string> {
  const isReal = name === "words" && hasWordLists;
  const path = cachePath(`${isReal ? "debian" : "generated"}-${name.replaceAll(" ", "-")}-${scale}.txt`);
  if (existsSync(path)) return path;
  const { makeKey, lines, distinct } = generated[name];
  const partial = `${path}.${process.pid}`;
  if (isReal) await writeShuffledWords(partial, scale);
  else writeKeys(partial, makeKey, Math.round(lines * scale), Math.round(distinct * scale));
  renameSync(partial, path);
  return path;
}

/** A file of `lines` lines, drawn from `distinct` of them. */
export function generatedFile(
  name: string,
  makeLine: (key: number) => string,
  lines: number,
  distinct: number,
  header?: string,
): string {
  const path = cachePath(`generated-${name}-${lines}.txt`);
  if (existsSync(path)) return path;
  writeKeys(`${path}.${process.pid}`, makeLine, lines, distinct, header);
  renameSync(`${path}.${process.pid}`, path);
  return path;
}
