// Keys of 20 bytes, beside a `Set` of their hex. Making the bytes is not timed, and making the hex is.
import { createCipheriv } from "node:crypto";
import { StringSet } from "strcell";
import { interleave, type Sample, spentOn } from "../measure/interleave";
import { settledResident } from "../measure/memory";
import { inOwnProcess } from "../measure/own-process";
import type { Group, Row } from "../suite/row";

const keySize = 20;
const batchSize = 1000;

interface Keys {
  add(key: Buffer): unknown;
  has(key: Buffer): boolean;
}

const makers = {
  strcell: (): Keys => StringSet.from([], { keys: "bytes" }),
  Set: (): Keys => {
    const set = new Set<string>();
    return { add: (key) => set.add(key.toString("hex")), has: (key) => set.has(key.toString("hex")) };
  },
};

/** The same random keys each time. A `stride` that is prime gives their batches in another order. */
function* batches(count: number, stride: number, taken = count): Generator<Buffer[], void> {
  const batchCount = count / batchSize;
  const zeros = Buffer.alloc(keySize * batchSize);
  for (let turn = 0; turn < taken / batchSize; turn++) {
    const start = Buffer.alloc(16);
    start.writeUInt32LE((turn * stride) % batchCount);
    const bytes = createCipheriv("aes-128-ctr", Buffer.alloc(16), start).update(zeros);
    yield Array.from({ length: batchSize }, (_, index) => {
      const at = keySize * ((index * stride) % batchSize);
      return bytes.subarray(at, at + keySize);
    });
  }
}

export async function fillWithBytes(
  kind: keyof typeof makers,
  count: number,
): Promise<Sample<"each" | "add" | "has">> {
  // Making the keys grows the young generation, whichever side is measured.
  spentOn(batches(count, 1), () => {});
  const before = await settledResident();
  const keys = makers[kind]();
  const add = spentOn(batches(count, 1), (batch) => {
    for (const key of batch) keys.add(key);
  });
  const held = (await settledResident()) - before;
  let found = 0;
  const searches = Math.min(count, 1_000_000);
  const has = spentOn(batches(count, 7919, searches), (batch) => {
    for (const key of batch) if (keys.has(key)) found++;
  });
  return {
    answer: found,
    costs: { each: held / count, add: (1e6 * add) / count, has: (1e6 * has) / searches },
  };
}

export const byteKeys: Group = async ({ rounds, scale }) => {
  const count = batchSize * Math.ceil((7_000_000 * scale) / batchSize);
  const { ours, theirs } = await interleave(rounds, {
    ours: () => inOwnProcess(__filename, fillWithBytes, "strcell", count),
    theirs: () => inOwnProcess(__filename, fillWithBytes, "Set", count),
  });
  const row = (work: string, unit: "B" | "ns", cost: keyof typeof ours): Row => ({
    work,
    peer: "`Set` of hex",
    unit,
    ours: ours[cost],
    theirs: theirs[cost],
  });
  return {
    "byte-keys": {
      rows: [
        row("Resident, for each key", "B", "each"),
        row("`add`", "ns", "add"),
        row("`has`", "ns", "has"),
      ],
    },
  };
};
