// The longest that the event loop stands still, with ten million keys. Each figure is the least of its runs' worst.
import { rm } from "node:fs/promises";
import { setImmediate as turn } from "node:timers/promises";
import { Interner, StringMap, StringSet, StringVec } from "strcell";
import { cachePath } from "../data/paths";
import { leastOf } from "../measure/interleave";
import { inOwnProcess } from "../measure/own-process";
import type { Group } from "../suite/row";

type Collection = StringVec | StringSet | StringMap | Interner;

interface Subject<C extends Collection> {
  create(): C;
  put(collection: C, key: string): unknown;
  /** Takes out `key`, or for a vector the last entry. */
  remove?(collection: C, key: string): unknown;
  /** A map of JS values cannot be saved. */
  load?(path: string): Promise<Collection>;
  /** Builds one of its kind from `collection`, which is of another. */
  copy(collection: C): Promise<Collection>;
}

const subject = <C extends Collection>(definition: Subject<C>): Subject<Collection> => definition;
const mapOf = <V>(values: "number" | "string" | undefined, value: (key: string) => V): Subject<Collection> =>
  subject<StringMap>({
    create: () => new StringMap({ values }),
    put: (map, key) => map.set(key, value(key)),
    remove: (map, key) => map.delete(key),
    load: values && StringMap.load,
    copy: (map) => StringMap.fromAsync(map.entries(), { values }),
  });

const subjects: Record<string, Subject<Collection>> = {
  "`StringSet`": subject({
    create: () => new StringSet(),
    put: (set, key) => set.add(key),
    remove: (set, key) => set.delete(key),
    load: StringSet.load,
    copy: async (set) => StringSet.fromAsync(await StringVec.fromAsync(set)),
  }),
  "map of numbers": mapOf("number", (key) => key.length),
  "map of strings": mapOf("string", (key) => key),
  "map of JS values": mapOf(undefined, (key) => key.length),
  "`Interner`": subject({
    create: () => new Interner(),
    put: (interner, key) => interner.intern(key),
    load: Interner.load,
    copy: async (interner) => Interner.fromAsync(await StringVec.fromAsync(interner)),
  }),
  "`StringVec`": subject({
    create: () => new StringVec(),
    put: (vec, key) => vec.push(key),
    remove: (vec) => vec.pop(),
    load: StringVec.load,
    async copy(vec) {
      await vec.writeLines(cachePath("pauses.txt"));
      const read = await StringVec.readLines(cachePath("pauses.txt"));
      await rm(cachePath("pauses.txt"));
      return (await read.dedupeAsync()).sortAsync();
    },
  }),
};

/** One in four is too long for a cell. */
const keyOf = (index: number): string =>
  index % 4 === 0 ? `https://example.com/users/${index}` : `user:${index}`;

/** Remembers the longest of the calls that it is given. Their keys are made beforehand, with the garbage that takes. */
class Stopwatch {
  worst = 0;

  time(call: (collection: Collection, key: string) => unknown, collection: Collection, key = ""): void {
    const start = performance.now();
    call(collection, key);
    this.worst = Math.max(this.worst, performance.now() - start);
  }
}

function worstCall(count: number, step: (index: number, watch: Stopwatch) => unknown): number {
  const watch = new Stopwatch();
  for (let index = 0; index < count; index++) step(index, watch);
  return watch.worst;
}

/** The longest time between two turns of the event loop while `work` runs, in ms. */
async function worstStall(work: () => Promise<unknown>): Promise<number> {
  await turn();
  let worst = 0;
  let last = performance.now();
  const look = (): void => {
    worst = Math.max(worst, performance.now() - last - 1);
    last = performance.now();
  };
  const timer = setInterval(look, 1);
  await work();
  look();
  clearInterval(timer);
  return worst;
}

export async function pausesOf(name: string, count: number): Promise<Record<string, number>> {
  const { create, put, remove, load, copy } = subjects[name];
  const scattered = (index: number): string => keyOf((index * 7_368_787) % count);
  const path = cachePath("pauses.strcell");
  const collection = create();
  const pauses: Record<string, number> = {};
  pauses["one call, growing"] = worstCall(count, (index, watch) => watch.time(put, collection, keyOf(index)));
  const iterator = collection[Symbol.iterator]();
  const next = (): unknown => iterator.next();
  pauses["`next`"] = worstCall(count, (_, watch) => watch.time(next, collection));

  let other: Collection = collection;
  pauses["`clone`, and edits after it"] = worstCall(1000, (index, watch) => {
    if (index === 0) watch.time(() => (other = collection.clone()), collection);
    watch.time(put, other, `new ${index}`);
    if (remove) watch.time(remove, other, scattered(index));
  });
  other.dispose();
  if (load) {
    pauses["`save`"] = await worstStall(() => collection.save(path));
    pauses["`load`"] = await worstStall(async () => (await load(path)).dispose());
    await rm(path);
  }
  pauses["the other async calls"] = await worstStall(async () => {
    other = await copy(collection);
  });
  pauses["`dispose`"] = worstCall(1, (_, watch) => watch.time(() => other.dispose(), other));
  if (remove) {
    const churned = Math.round(count / 4);
    pauses["one call, churning and then shrinking to nothing"] = worstCall(
      count + churned,
      (index, watch) => {
        if (index < churned) watch.time(put, collection, keyOf(count + index));
        watch.time(remove, collection, index < count ? scattered(index) : keyOf(index));
      },
    );
    if (!collection[Symbol.iterator]().next().done) throw new Error(`the ${name} is not empty`);
  }
  return pauses;
}

export const pauses: Group = async ({ rounds, scale }) => {
  const count = Math.round(10_000_000 * scale);
  const names = Object.keys(subjects);
  const side = (name: string) => () => ({
    answer: undefined,
    costs: inOwnProcess(__filename, pausesOf, name, count),
  });
  const least = await leastOf(rounds, Object.fromEntries(names.map((name) => [name, side(name)])));
  const works = new Set(Object.values(least).flatMap(Object.keys));
  const grid = [...works].map((work) => ({ work, values: names.map((name) => least[name][work]) }));
  return { pauses: { unit: "ms", headings: names, grid } };
};
