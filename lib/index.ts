/// <reference types="node" preserve="true" />
export type { LazyIterator } from "./cell/iterator";
export type { ErrorCode, StrcellError } from "./checks/errors";
export { FrozenMap, type FrozenMapWriteOptions } from "./collections/frozen-map";
export { FrozenSet } from "./collections/frozen-set";
export { Interner, type InternerConstructor } from "./collections/interner";
export { SharedMap, type SharedMapConstructor } from "./collections/shared-map";
export { StringMap, type StringMapConstructor, type StringMapOptions } from "./collections/string-map";
export { StringSet, type StringSetConstructor } from "./collections/string-set";
export { StringVec, type StringVecConstructor, type StringVecOptions } from "./collections/string-vec";
export { CStr, type CStrSource } from "./ffi/c-str";
export { type CStrLike, cstr } from "./ffi/cstr";
export { CStrArray, cstrArray } from "./ffi/cstr-array";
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
export { TinyStr, TinyStr4, TinyStr8, TinyStr16, TinyStrAuto } from "./fixed/tiny-str";
export type { ReadLinesOptions } from "./formats/lines/options";
export type { LineSource } from "./formats/lines/sources";
export type { WriteLinesOptions } from "./formats/lines/write";
export type { SharedSnapshot } from "./formats/snapshots/sharing";
export type { KeyBounds, KeyRange } from "./frozen/range";
export type { FrozenWriteOptions } from "./frozen/write-options";
export { includeDir } from "./include-dir";
export type { AbortOptions } from "./io/abort";
export type { LineProgress, ProgressOptions } from "./io/progress";
export type { FilePath } from "./io/read-file";
export type { SharedMapOptions, TtlOptions } from "./shared/options";
export type { SharedMapStats } from "./shared/stats";
export type { NearestOptions, Neighbour } from "./store/nearest";
export type { SetLike } from "./store/source";
export type { CollectionStats } from "./store/stats";
export { CompactBytes } from "./text/compact-bytes";
export { CompactString, type CompactStringOptions, compact } from "./text/compact-string";
export type { Endian, Printable } from "./text/construct";
export { MapInPlace } from "./text/map-in-place";
export { charFrequencies, hamming, levenshtein, longestCommonSubstring } from "./text/measures";
export type { BytesLike, HexOptions, LossyOptions, TextLike } from "./text/value";
export { wcstr } from "./text/wide";
export type { FindAllOptions } from "./vec/search";
