// Lines by the hundred million. They are written as bytes, since making a string of each would take longer than
// the work that is measured.
import { Random } from "./random";

const digits = Buffer.from("0123456789abcdef");

function* chunksOf(
  lines: number,
  writeLine: (to: Buffer, at: number, number: number) => number,
): Generator<Buffer> {
  for (let number = 0; number < lines; ) {
    const chunk = Buffer.allocUnsafe(1 << 20);
    let at = 0;
    for (; number < lines && at < chunk.length - 256; number++) {
      at = writeLine(chunk, at, number);
      chunk[at++] = 10;
    }
    yield chunk.subarray(0, at);
  }
}

function writeHex(to: Buffer, at: number, bits: number, count: number): number {
  for (let digit = 0; digit < count; digit++) to[at + digit] = digits[(bits >>> (4 * digit)) & 15];
  return at + count;
}

/** Of 40 to 120 bytes, in the shape of `url`. */
export function urlChunks(lines: number, folders: string[]): Generator<Buffer> {
  const random = new Random(1);
  const starts = folders.map((folder) => Buffer.from(folder));
  return chunksOf(lines, (to, start) => {
    const folder = random.pick(starts);
    to.set(folder, start);
    let at = start + folder.length;
    for (let left = 8 + random.below(113 - folder.length); left > 0; left -= 8)
      at = writeHex(to, at, random.uint32(), Math.min(left, 8));
    return at;
  });
}

/** Distinct, in no order, and of 8 bytes each: the mixer gives no number twice. */
export function shortKeyChunks(lines: number): Generator<Buffer> {
  const random = new Random(1);
  return chunksOf(lines, (to, at) => writeHex(to, at, random.uint32(), 8));
}
