// The fixed-size types, beside what plain JS and `Buffer` offer.
import { B256, fixedBytes, TinyStr8 } from "strcell";
import { Random } from "../data/random";
import { inOwnProcess } from "../measure/own-process";
import { perCall } from "../measure/per-call";
import type { Group, Row } from "../suite/row";

/** `Buffer.from` stops in silence at a bad digit, so its length has to be checked. */
function parseWithBuffer(hex: string, size: number): Buffer {
  const bytes = Buffer.from(hex.slice(2), "hex");
  if (bytes.length !== size || hex.length !== 2 + 2 * size) throw new Error("bad hex");
  return bytes;
}

export async function measure(scale: number): Promise<Row[]> {
  const random = new Random(1);
  const flat = (text: string): string => String(Buffer.from(text));
  const indices = Array.from({ length: 1000 }, (_, index) => index);
  const tags = indices.map(() => flat(random.pick(["LATN", "cyrl", "en", "Hant", "419", "valencia"])));
  const tinies = tags.map(TinyStr8.from);
  const B160 = fixedBytes(20);
  const hashes = indices.map(() => B256.fromHex(random.hex(64)));
  const buffers = hashes.map((hash) => Buffer.from(hash.asBytes()));
  const parse = (Type: typeof B256 | typeof B160): Promise<Row> =>
    perCall(scale, {
      work: `Parse the hex of ${Type.size} bytes`,
      inputs: indices.map(() => flat(`0x${random.hex(2 * Type.size)}`)),
      ours: Type.fromHex,
      peers: { "`Buffer.from`": (hex) => parseWithBuffer(hex, Type.size) },
      comparable: (bytes: Iterable<number>) => [...bytes],
    });
  return [
    await perCall(scale, {
      work: "`TinyStr8`: test for letters",
      inputs: indices,
      ours: (index) => tinies[index].isAsciiAlphabetic(),
      peers: { "a regular expression": (index) => /^[A-Za-z]+$/.test(tags[index]) },
    }),
    await perCall(scale, {
      work: "`TinyStr8`: title case",
      inputs: indices,
      ours: (index) => tinies[index].toAsciiTitleCase(),
      peers: { "JS strings": (index) => tags[index][0].toUpperCase() + tags[index].slice(1).toLowerCase() },
      comparable: String,
    }),
    await parse(B160),
    await parse(B256),
    await perCall(scale, {
      work: "Print 32 bytes as hex",
      inputs: indices,
      ours: (index) => hashes[index].toHex(),
      peers: { "`Buffer#toString`": (index) => `0x${buffers[index].toString("hex")}` },
    }),
  ];
}

export const fixed: Group = async ({ scale }) => ({
  fixed: { rows: inOwnProcess(__filename, measure, scale) },
});
