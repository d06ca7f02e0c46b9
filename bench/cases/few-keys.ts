// Calls on one key of a collection that fits the cache, where the call itself is most of the cost. The sides take
// turns in one process, since a machine's speed varies more between processes than the two sides differ.
import { readFileSync } from "node:fs";
import { StringMap, StringSet } from "strcell";
import { fileOf } from "../data/files";
import { freshLines } from "../data/fresh-lines";
import { objectId } from "../data/generators";
import { Random } from "../data/random";
import { interleave, type Side } from "../measure/interleave";
import { inOwnProcess } from "../measure/own-process";
import { loopOver } from "../measure/per-call";
import type { Row } from "../suite/row";

type Call = (key: string) => unknown;

/** Each side gives the call that is timed, on a collection of `keys`. */
interface Operation {
  work: string;
  peer: string;
  ours(keys: string[]): Call;
  theirs(keys: string[]): Call;
  /** Whether each turn starts from a new collection. */
  startsAnew?: boolean;
  /** Whether the strings have been looked up before, so that V8 has kept their hashes. */
  areKnown?: boolean;
}

const pairsOf = (keys: string[]): [string, number][] => keys.map((key, index) => [key, index]);

const has: Operation = {
  work: "`has`",
  peer: "Set",
  ours(keys) {
    const set = new StringSet(keys);
    return (key) => set.has(key);
  },
  theirs(keys) {
    const set = new Set(keys);
    return (key) => set.has(key);
  },
};

const operations = {
  has,
  hasAgain: { ...has, work: "`has` of a string looked up before", areKnown: true },
  get: {
    work: "`get`",
    peer: "Map",
    ours(keys) {
      const map = StringMap.from(pairsOf(keys), { values: "number" });
      return (key) => map.get(key);
    },
    theirs(keys) {
      const map = new Map(pairsOf(keys));
      return (key) => map.get(key);
    },
  },
  increment: {
    work: "`increment`",
    peer: "Map",
    ours(keys) {
      const map = StringMap.from(pairsOf(keys), { values: "number" });
      return (key) => map.increment(key);
    },
    theirs(keys) {
      const map = new Map(pairsOf(keys));
      return (key) => {
        const count = (map.get(key) ?? 0) + 1;
        map.set(key, count);
        return count;
      };
    },
  },
  add: {
    work: "`add`",
    peer: "Set",
    startsAnew: true,
    ours() {
      const set = new StringSet();
      return (key) => set.add(key) === set;
    },
    theirs() {
      const set = new Set();
      return (key) => set.add(key) === set;
    },
  },
} satisfies Record<string, Operation>;

type Name = keyof typeof operations;

export async function callInTurns(keys: string[], names: Name[], turns: number): Promise<[number, number][]> {
  const results: [number, number][] = [];
  for (const name of names) {
    const operation: Operation = operations[name];
    const sideOf = (make: Operation["ours"]): Side<"ns"> => {
      const [loop, random, order] = [loopOver<string>(), new Random(1), Uint32Array.from(keys.keys())];
      let call = make(keys);
      /** Both sides take the same orders, and answer differently for each. */
      let first: unknown[] | undefined;
      return () => {
        // A new order at each turn, which the processor cannot learn.
        random.shuffle(order);
        const lines = Buffer.from(Array.from(order.subarray(0, 1000), (at) => keys[at]).join("\n"));
        const [batch] = freshLines(lines);
        if (operation.startsAnew) call = make(keys);
        if (operation.areKnown) loop(call, batch);
        const start = performance.now();
        const answer = loop(call, batch);
        const ns = (1e6 * (performance.now() - start)) / batch.length;
        first ??= [...answer];
        return { answer: first, costs: { ns } };
      };
    };
    const sides = { ours: sideOf(operation.ours), theirs: sideOf(operation.theirs) };
    const { ours, theirs } = await interleave(turns, sides);
    results.push([ours.ns, theirs.ns]);
  }
  return results;
}

function ipAddress(key: number): string {
  return new Uint8Array(Uint32Array.of(Math.imul(key + 1, 0x9e3779b1)).buffer).join(".");
}

export async function fewKeys(scale: number): Promise<Row[]> {
  const generated = (length: number, make: (key: number) => string): string[] =>
    Array.from({ length }, (_, key) => make(key));
  const [words] = freshLines(readFileSync(await fileOf("words", scale)));
  const all = Object.keys(operations) as Name[];
  const cases: [what: string, keys: string[], names: Name[]][] = [
    ["IP addresses", generated(10_000, ipAddress), ["has"]],
    ["IP addresses", generated(1000, ipAddress), all],
    ["ids of 24 characters", generated(1000, objectId), ["has", "get"]],
    ["words", words, all],
  ];
  return cases.flatMap(([what, keys, names]) =>
    inOwnProcess(__filename, callInTurns, keys, names, Math.ceil(600 * scale)).map(([ours, theirs], at) => {
      const { work, peer } = operations[names[at]];
      const subject = `${keys.length.toLocaleString("en")} ${what}`;
      const chart =
        names[at] === "has" && keys.length === 1000 && what === "words" ? `has, ${subject}: Set` : undefined;
      return { work: `${work}, ${subject}`, peer, unit: "ns", ours, theirs, chart };
    }),
  );
}
