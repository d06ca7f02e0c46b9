/// <reference types="node" preserve="true" />
export type { LazyIterator } from "./cell/iterator";
export type { ErrorCode, StrcellError } from "./checks/errors";
export type { AbortOptions } from "./collections/io/abort";
export type { FilePath } from "./collections/io/read-file";
export type { ReadLinesOptions } from "./collections/lines/options";
export type { LineProgress, ProgressOptions } from "./collections/lines/progress";
export type { LineSource } from "./collections/lines/sources";
export type { WriteLinesOptions } from "./collections/lines/write";
export type { NearestOptions, Neighbour } from "./collections/nearest";
export type { FindAllOptions } from "./collections/searchable-vec";
export type { SharedSnapshot } from "./collections/sharing";
export type { CollectionStats } from "./collections/stats";
export { StringVec, type StringVecConstructor, type StringVecOptions } from "./collections/string-vec";
export { Interner, type InternerConstructor } from "./collections/tables/interner";
export type { SetLike } from "./collections/tables/set-algebra";
export { StringMap, type StringMapConstructor, type StringMapOptions } from "./collections/tables/string-map";
export { StringSet, type StringSetConstructor } from "./collections/tables/string-set";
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
export { FrozenMap, type FrozenMapWriteOptions } from "./frozen/frozen-map";
export { FrozenSet } from "./frozen/frozen-set";
export type { KeyBounds, KeyRange } from "./frozen/range";
export type { FrozenWriteOptions } from "./frozen/write";
export { includeDir } from "./include-dir";
export { CompactBytes } from "./text/compact-bytes";
export { CompactString, type CompactStringOptions, compact } from "./text/compact-string";
export type { Endian, Printable } from "./text/construct";
export { MapInPlace } from "./text/map-in-place";
export { charFrequencies, hamming, levenshtein, longestCommonSubstring } from "./text/measures";
export type { BytesLike, HexOptions, LossyOptions, TextLike } from "./text/value";
