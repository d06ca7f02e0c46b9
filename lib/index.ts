/// <reference types="node" preserve="true" />
export type { ErrorCode, StrcellError } from "./checks/errors";
export { FrozenMap, type FrozenMapWriteOptions } from "./frozen/frozen-map";
export { FrozenSet } from "./frozen/frozen-set";
export type { KeyBounds, KeyRange } from "./frozen/range";
export type { FrozenWriteOptions } from "./frozen/write-options";
export { includeDir } from "./include-dir";
export type { AbortOptions } from "./io/abort";
export type { LineProgress, ProgressOptions } from "./io/progress";
export type { FilePath } from "./io/read-file";
export type { ReadLinesOptions } from "./lines/options";
export type { LineSource } from "./lines/sources";
export type { WriteLinesOptions } from "./lines/write";
export { Interner } from "./live/table/interner";
export { StringMap, type StringMapOptions } from "./live/table/string-map";
export { StringSet } from "./live/table/string-set";
export type { FindAllOptions } from "./live/vec/search";
export { StringVec, type StringVecOptions } from "./live/vec/string-vec";
export type { ComputeOptions } from "./shared/computing";
export type { SharedLock } from "./shared/leases";
export type { SharedMapOptions, TtlOptions } from "./shared/options";
export { SharedMap } from "./shared/shared-map";
export type { SharedMapStats } from "./shared/stats";
export type { SharedSnapshot } from "./snapshots/sharing";
export type { NearestOptions, Neighbour } from "./store/nearest";
export type { SetLike } from "./store/source";
export type { CollectionStats } from "./store/stats";
export type { LazyIterator } from "./values/cell/iterator";
export { CStr, type CStrSource } from "./values/ffi/cstr";
export { CStrArray, cstrArray } from "./values/ffi/cstr-array";
export { type CStrLike, cstr } from "./values/ffi/to-c";
export {
  B256,
  FixedBytes,
  type FixedBytesClass,
  fixedBytes,
  type SignedOptions,
} from "./values/fixed/fixed-bytes";
export {
  type FieldInput,
  type FieldOutput,
  type FieldType,
  type FixedRecord,
  fixedRecord,
  nullableField,
} from "./values/fixed/fixed-record";
export { FixedString, type FixedStringClass, fixedString } from "./values/fixed/fixed-string";
export { type HexDecoder, type HexEncoder, hexCodec } from "./values/fixed/hex-codec";
export type { BoundedTinyStr, TinyStrClass } from "./values/fixed/tiny-str";
export { TinyStr, TinyStr4, TinyStr8, TinyStr16, TinyStrAuto } from "./values/fixed/tiny-str";
export { CompactBytes } from "./values/text/compact-bytes";
export { CompactString, type CompactStringOptions, compact } from "./values/text/compact-string";
export type { Endian, Printable } from "./values/text/construct";
export { MapInPlace } from "./values/text/map-in-place";
export { charFrequencies, hamming, levenshtein, longestCommonSubstring } from "./values/text/measures";
export type { BytesLike, HexOptions, LossyOptions, TextLike } from "./values/text/value";
export { wcstr } from "./values/text/wide";
