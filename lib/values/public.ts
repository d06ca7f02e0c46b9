export type { LazyIterator } from "./cell/iterator";
export { CStr, type CStrSource } from "./ffi/cstr";
export { CStrArray, cstrArray } from "./ffi/cstr-array";
export { type CStrLike, cstr } from "./ffi/to-c";
export {
  B256,
  FixedBytes,
  type FixedBytesClass,
  fixedBytes,
  type SignedOptions,
} from "./fixed/fixed-bytes";
export {
  type FieldInput,
  type FieldOutput,
  type FieldType,
  type FixedRecord,
  fixedRecord,
  nullableField,
} from "./fixed/fixed-record";
export { FixedString, type FixedStringClass, fixedString } from "./fixed/fixed-string";
export { type HexDecoder, type HexEncoder, hexCodec } from "./fixed/hex-codec";
export type { BoundedTinyStr, TinyStrClass } from "./fixed/tiny-str";
export { TinyStr, TinyStr4, TinyStr8, TinyStr16, TinyStrAuto } from "./fixed/tiny-str";
export { CompactBytes } from "./text/compact-bytes";
export { CompactString, type CompactStringOptions, compact } from "./text/compact-string";
export type { Endian, Printable } from "./text/construct";
export { MapInPlace } from "./text/map-in-place";
export { charFrequencies, hamming, levenshtein, longestCommonSubstring } from "./text/measures";
export type { BytesLike, HexOptions, LossyOptions, TextLike } from "./text/value";
export { wcstr } from "./text/wide";
