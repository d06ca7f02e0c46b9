// What the start of a source tells: its compression, its byte-order mark, or that it is not text.
import { codedError } from "../checks/errors";

export const compressionSignatureSize = 4;
/** Enough for every signature. That of tar ends last. */
export const headSize = 265;

const unpack = "unpack it first";

/** Each pattern is for the bytes as Latin-1. */
// biome-ignore-start lint/suspicious/noControlCharactersInRegex: these are binary formats
const signatures: [name: string, pattern: RegExp, cure: string][] = [
  ["gzip", /^\x1f\x8b/, "it was compressed twice, so unpack it once first"],
  // The second is a frame to skip.
  [
    "zstd",
    /^(\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18)/,
    `${unpack}; readLines does that itself, once, from Node 22.15 on`,
  ],
  [
    "zip",
    /^PK(\x03\x04|\x05\x06|\x07\x08)/,
    `${unpack}, or if it is a spreadsheet such as xlsx, export it as text`,
  ],
  ["tar", /^.{257}ustar(\x0000| {2}\x00)/s, unpack],
  ["xz", /^\xfd7zXZ\x00/, unpack],
  ["bzip2", /^BZh[1-9](1AY&SY|\x17rE8P\x90)/, unpack],
  ["UTF-32", /^(\xff\xfe\x00\x00|\x00\x00\xfe\xff)/, "save it as UTF-8"],
  ["strcell snapshot", /^\x89strcell/, "use load() or deserialize()"],
  ["strcell frozen", /^\x89strfrzn/, "use FrozenSet.open() or FrozenMap.open()"],
];
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: these are binary formats

function signatureOf(head: Buffer): (typeof signatures)[number] | undefined {
  const start = head.toString("latin1", 0, headSize);
  return signatures.find(([, pattern]) => pattern.test(start));
}

export function compressionOf(head: Buffer): "gzip" | "zstd" | undefined {
  const name = signatureOf(head)?.[0];
  return name === "gzip" || name === "zstd" ? name : undefined;
}

export function refuseKnownFormat(head: Buffer): void {
  const [name, , cure] = signatureOf(head) ?? [];
  if (name !== undefined)
    throw codedError("ERR_NOT_TEXT", `the input is a ${name} file, which cannot be read as lines; ${cure}`);
}

const marks = [
  { encoding: "utf-8", bytes: [0xef, 0xbb, 0xbf] },
  { encoding: "utf-16le", bytes: [0xff, 0xfe] },
  { encoding: "utf-16be", bytes: [0xfe, 0xff] },
];

export function markOf(head: Buffer): (typeof marks)[number] | undefined {
  return marks.find(({ bytes }) => bytes.every((byte, at) => head[at] === byte));
}
