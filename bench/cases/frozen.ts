// A frozen file beside the databases that people use for the job, and beside `Set`.
import { fork } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, rmSync, statSync } from "node:fs";
import { FrozenSet, StringVec } from "strcell";
import { type DataSet, fileOf } from "../data/files";
import { freshLines, reordered } from "../data/fresh-lines";
import { cachePath } from "../data/paths";
import { interleave, type Sample, spentOn, timed } from "../measure/interleave";
import { proportionalResident } from "../measure/memory";
import { inOwnProcess } from "../measure/own-process";
import { perCall } from "../measure/per-call";
import { digestOf } from "../measure/plain-js";
import type { Group, GrowthRow, Row, Unit } from "../suite/row";
import { stores } from "./frozen-stores";

const pathOf = (store: string): string => cachePath(`keys.${store}`);

export async function write(store: string, input: string): Promise<Sample<"ms" | "each">> {
  for (const suffix of ["", "-lock"]) rmSync(pathOf(store) + suffix, { force: true });
  stores[store].load();
  const keys = await StringVec.readLines(input);
  const count = keys.clone().dedupe().length;
  const [, ms] = await timed(stores[store].writer(keys, pathOf(store)));
  return { answer: count, costs: { ms, each: statSync(pathOf(store)).size / count } };
}

/** Up to a million of the file's lines, out of order. */
function soughtIn(bytes: Buffer): [sought: Buffer, count: number] {
  let count = 0;
  for (let at = 0; at < bytes.length && count < 1e6; count++) at = bytes.indexOf(10, at) + 1;
  return [reordered(bytes, count), count];
}

/** The first pass maps the pages, and the second is timed. */
function timeOfHas(has: (key: string) => boolean, sought: Buffer, count: number): number {
  const pass = (): number =>
    spentOn(freshLines(sought), (batch) => {
      for (const key of batch) if (!has(key)) throw new Error(`${key} is missing`);
    });
  pass();
  return (1e6 * pass()) / count;
}

export async function read(store: string, input: string): Promise<Sample<"open" | "has" | "prefix">> {
  const [sought, count] = soughtIn(readFileSync(input));
  const keys = [...freshLines(sought, 50_000)].flat();
  stores[store].load();
  gc?.();
  const start = performance.now();
  const opened = stores[store].open(pathOf(store));
  const found = opened.has(keys[0]);
  const open = performance.now() - start;
  const has = timeOfHas(opened.has, sought, count);

  const prefixes = keys.map((key) =>
    String(Buffer.from([...key].slice(0, Math.ceil(key.length / 2)).join(""))),
  );
  const answer = [found, digestOf(prefixes.flatMap(opened.firstTen))];
  const ms = spentOn([prefixes], (batch) => batch.forEach(opened.firstTen));
  return { answer, costs: { open, has, prefix: (1e6 * ms) / prefixes.length } };
}

export function hasInSet(input: string): number {
  const bytes = readFileSync(input);
  const set = new Set<string>();
  for (const batch of freshLines(bytes)) for (const key of batch) set.add(key);
  return timeOfHas((key) => set.has(key), ...soughtIn(bytes));
}

export async function nearest(name: string, scale: number): Promise<Row> {
  const set = FrozenSet.open(pathOf("strcell"));
  const vec = StringVec.from(set);
  return perCall(scale, {
    work: `\`nearest\` within 2, ${name}`,
    inputs: [1, 2, 3, 4, 5, 6].map((step) =>
      set.at(Math.floor((set.size * step) / 7)).replace(/^(.)./u, "$1x"),
    ),
    ours: (query) => set.nearest(query, { maxDistance: 2 }),
    peers: { "`StringVec`": (query) => vec.nearest(query, { maxDistance: 2 }) },
  });
}

/** Four processes look up every key. Then each says how much its share of memory has grown, the JS heap apart. */
async function sharedByFour(name: string): Promise<GrowthRow> {
  const readers = [1, 2, 3, 4].map(() => fork(__filename, { execArgv: ["--expose-gc"] }));
  const answers = (): Promise<number[][]> => Promise.all(readers.map((reader) => once(reader, "message")));
  const ask = async (message: string): Promise<number> => {
    for (const reader of readers) reader.send(message);
    return (await answers()).reduce((sum, [bytes]) => sum + bytes, 0);
  };
  await answers();
  const before = await ask("measure");
  await ask(pathOf("strcell"));
  const grown = (await ask("measure")) - before;
  for (const reader of readers) reader.disconnect();
  return {
    work: `Summed PSS, ${name}`,
    unit: "MB",
    base: statSync(pathOf("strcell")).size / 1e6,
    grown: grown / 1e6,
  };
}

function serveAsReader(): void {
  const held: FrozenSet[] = [];
  process.on("message", (message: string) => {
    if (message !== "measure") {
      const set = FrozenSet.open(message);
      held.push(set);
      for (const key of set) if (!set.has(key)) throw new Error(`${key} is missing`);
    }
    process.send?.(proportionalResident(pathOf("strcell")));
  });
  process.send?.(0);
}

async function rowsFor(name: DataSet, { rounds, scale, peers }: Parameters<Group>[0]): Promise<Row[]> {
  const input = await fileOf(name, scale);
  const names = peers ? Object.keys(stores) : ["strcell"];
  const each = <Cost extends string>(work: (store: string, input: string) => Promise<Sample<Cost>>) =>
    interleave(
      rounds,
      Object.fromEntries(names.map((store) => [store, () => inOwnProcess(__filename, work, store, input)])),
    );
  const written = await each(write);
  const queried = await each(read);
  const { inSet } = await interleave(rounds, {
    inSet: () => ({ answer: undefined, costs: { ns: inOwnProcess(__filename, hasInSet, input) } }),
  });
  const rows = <Cost extends string>(
    work: string,
    unit: Unit,
    costs: Record<string, Record<Cost, number>>,
    cost: Cost,
  ): Row[] =>
    names.slice(1).map((peer) => ({
      work: `${work}, ${name}`,
      peer,
      unit,
      ours: costs.strcell[cost],
      theirs: costs[peer][cost],
      chart:
        name === "words" && peer === "lmdb" && cost !== "ms"
          ? `Frozen: ${work.replaceAll("`", "")}: lmdb`
          : undefined,
    }));
  return [
    ...rows("Open and look up one key", "ms", queried, "open"),
    ...rows("Bytes for each key", "B", written, "each"),
    ...rows("`has`", "ns", queried, "has"),
    { work: `\`has\`, ${name}`, peer: "`Set`", unit: "ns", ours: queried.strcell.has, theirs: inSet.ns },
    ...rows("Ten keys of a prefix", "ns", queried, "prefix"),
    ...rows("Write", "ms", written, "ms"),
    inOwnProcess(__filename, nearest, name, scale),
  ];
}

export const frozen: Group = async (settings) => {
  const rows: Row[] = [];
  const growth: GrowthRow[] = [];
  for (const name of ["words", "URLs"] as const) {
    rows.push(...(await rowsFor(name, settings)));
    if (existsSync("/proc/self/smaps")) growth.push(await sharedByFour(name));
  }
  return { frozen: { rows }, "frozen-memory": { columns: ["The file", "Four processes"], growth } };
};

if (require.main === module) serveAsReader();
