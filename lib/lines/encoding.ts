// Which encoding a file of lines is in, from its first bytes and the caller's option.
import { codedError } from "../checks/errors";

/** `detectEncoding` looks at this many bytes, so its answer does not depend on how they were chunked. */
export const sampleSize = 4096;

export interface Detected {
  encoding: string;
  markLength: number;
}

const marks: [encoding: string, bytes: number[]][] = [
  ["utf-32le", [0xff, 0xfe, 0, 0]],
  ["utf-32be", [0, 0, 0xfe, 0xff]],
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
];

/** A byte-order mark wins over `requested`. `head` is the whole input, or at least `sampleSize` of it. */
export function detectEncoding(head: Uint8Array, requested: string | undefined): Detected {
  for (const [encoding, bytes] of marks) {
    if (!bytes.every((byte, at) => head[at] === byte)) continue;
    if (!encoding.startsWith("utf-32")) return { encoding, markLength: bytes.length };
    if (requested === undefined)
      throw notUtf8("is UTF-32, which the encoding option does not cover; save it as UTF-8");
  }
  const likely = requested === undefined ? unmarkedUtf16(head.subarray(0, sampleSize)) : undefined;
  if (likely === undefined) return { encoding: requested ?? "utf-8", markLength: 0 };
  throw notUtf8(
    `looks like UTF-16 without a byte-order mark; set the encoding option to "${likely}", ` +
      'or to "utf-8" if it really is; for entries that NUL separates, set the delimiter option',
  );
}

function notUtf8(problem: string): Error {
  return codedError("ERR_INVALID_UTF8", `line 1 ${problem}`, { line: 1, offset: 0 });
}

/**
 * UTF-16 in most alphabets is also valid UTF-8, full of control characters. Those are lawful content, so a
 * few prove nothing: they must fill most high bytes, or a NUL must pair with most line breaks.
 */
function unmarkedUtf16(sample: Uint8Array): string | undefined {
  if (sample.length % 2 !== 0) return undefined;
  const little = utf16Evidence(sample, 1);
  const big = utf16Evidence(sample, 0);
  if (little === 0 && big === 0) return undefined;
  return little >= big ? "utf-16le" : "utf-16be";
}

/** 0 if the sample does not look like UTF-16 with its high bytes at `highByte`; more, the more it does. */
function utf16Evidence(sample: Uint8Array, highByte: 0 | 1): number {
  const isBreak = (byte: number): boolean => byte === 0x0a || byte === 0x0d;
  let controls = 0;
  let breaks = 0;
  let strayBreaks = 0;
  for (let at = 0; at < sample.length; at += 2) {
    const high = sample[at + highByte];
    const low = sample[at + 1 - highByte];
    if (high < 0x20 && low !== 0 && high !== 0x09 && !isBreak(high)) controls++;
    if (isBreak(low)) {
      if (high === 0) breaks++;
      else strayBreaks++;
    }
  }
  const units = sample.length / 2;
  return (controls > 1 && controls * 2 > units) || breaks > strayBreaks ? controls + breaks : 0;
}
