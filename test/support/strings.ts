import fc from "fast-check";

/** One to four bytes each, with the characters that are most often mishandled. */
export const awkwardChars = [..."abAZ- \t\0\x7f\x80é\u07ff\u0800€\ufeff\ufffd\uffff🦀\u{10ffff}"];

/** Well-formed text whose size clusters around the inline limit. */
export const text = fc.string({ unit: fc.constantFrom(...awkwardChars), maxLength: 20, size: "max" });

/** Few distinct values, so that they repeat, with prefixes that they share. */
export const key = fc
  .tuple(
    fc.constantFrom("", "k", "seven77", "x".repeat(22), "é".repeat(20)),
    fc.string({ unit: fc.constantFrom("a", "\0", "\uffff", "🦀"), maxLength: 2 }),
  )
  .map((parts) => parts.join(""));

export const utf8 = (string) => new TextEncoder().encode(string);
export const sizeOf = (string) => Buffer.byteLength(string);
export const byBytes = (a, b) => Buffer.compare(utf8(a), utf8(b));

/** `size` bytes of ASCII in which no short stretch repeats. */
export const asciiOfSize = (size) =>
  Buffer.from(Uint8Array.from({ length: size }, (_, i) => 97 + ((i * 7 + (i >> 4)) % 26))).toString();
