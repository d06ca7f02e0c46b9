import { bytesCoder, stringCoder } from "./byte-strings";
import type { Coder } from "./coder";
import { invalidType, type ParsedType, TypeParser } from "./parse-type";
import { arrayCoder, tupleCoder } from "./sequences";
import { addressCoder, boolCoder, fixedBytesCoder, integerCoder } from "./words";
import { maxEncodedSize } from "./writer";

const sized = Array.from({ length: 32 }, (_, index) => index + 1).flatMap((size) => [
  integerCoder(8 * size, false),
  integerCoder(8 * size, true),
  fixedBytesCoder(size),
]);

const named = new Map<string, Coder>([
  ...[...sized, addressCoder, boolCoder, bytesCoder, stringCoder, fixedBytesCoder(24, "function")].map(
    (coder) => [coder.name, coder] as const,
  ),
  ["uint", integerCoder(256, false)],
  ["int", integerCoder(256, true)],
]);

export function resolveType(text: string): Coder {
  const parser = new TypeParser(text);
  const resolve = (type: ParsedType): Coder => {
    const { stem, sizes } = type;
    const offset = parser.offsets.get(type) ?? 0;
    const base = "name" in stem ? named.get(stem.name) : tupleCoder(stem.components.map(resolve));
    if (base === undefined) throw invalidType(text, offset, "an unknown name");
    const bounded = (coder: Coder): Coder => {
      if ((coder.size ?? 0) <= maxEncodedSize) return coder;
      throw invalidType(text, offset, `a size above ${maxEncodedSize} bytes`);
    };
    return sizes.reduce((element: Coder, size) => bounded(arrayCoder(element, size)), bounded(base));
  };
  return resolve(parser.parse());
}
