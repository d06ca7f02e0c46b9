// The only file that loads the addon. Each function here is defined in native/binding/export_*.cpp.
import { join } from "node:path";
import { codedError } from "./checks/errors";
import { admitString, allocateBuffer } from "./checks/js-heap";

declare const kind: unique symbol;

/** An opaque reference to a native object, which is freed once this is unreachable. */
export interface Handle<Kind extends string = string> {
  readonly [kind]: Kind;
}
export type VecHandle = Handle<"vec">;
export type LineReaderHandle = Handle<"line reader">;
export type TableHandle = Handle<"table">;
export type SnapshotReaderHandle = Handle<"snapshot reader">;

/** A JS string, or UTF-8 that the addon takes as it is. */
export type NativeText = string | Uint8Array;

/** The buffer that holds a heap string's block; undefined for an inline string. */
export type Block = ArrayBuffer | undefined;

/** Writes a new cell at `offset` in `pool`. */
export type CellMaker<Args extends unknown[]> = (pool: ArrayBuffer, offset: number, ...args: Args) => Block;

export type CellQuery<Args extends unknown[], Result> = (
  pool: ArrayBuffer,
  offset: number,
  block: Block,
  ...args: Args
) => Result;

export type CellEdit<Args extends unknown[]> = CellQuery<Args, Block>;

interface CellFunctions {
  readonly cellWidth: number;
  readonly shortTag: number;
  readonly heapTag: number;
  readonly lengthOffset: number;
  readonly maxSize: number;
  readonly pointerSize: number;

  cellFrom: CellMaker<[content: NativeText]>;
  /** A negative length means "up to the NUL". */
  unsafeCellFromAddress: CellMaker<[address: bigint, length: number]>;
  cellClone: CellQuery<[toPool: ArrayBuffer, toOffset: number], void>;
  cellAppend: CellEdit<[content: NativeText]>;
  cellKeep: CellEdit<[start: number, end: number]>;
  cellTryInline: CellEdit<[]>;
  cellReserve: CellEdit<[additional: number]>;
  cellShrinkTo: CellEdit<[capacity: number]>;
  cellMoveToHeap: CellEdit<[]>;
  cellCapacity: CellQuery<[], number>;
  cellBlockOffset: CellQuery<[], number>;
  cellCStringOffset: CellQuery<[], number>;
  cellToString: CellQuery<[], string>;
  compare(a: NativeText, b: NativeText): number;
  equals(a: NativeText, b: NativeText): boolean;
  decode(bytes: Uint8Array): string;
  decodeLossy(bytes: Uint8Array): string;
  hash(bytes: Uint8Array): number;
  addressOf(bytes: Uint8Array): bigint;
}

interface EditFunctions {
  textFromUtf8: CellMaker<[bytes: Uint8Array, lossy: boolean]>;
  textFromUtf16: CellMaker<[bytes: Uint8Array, bigEndian: boolean, lossy: boolean]>;
  textSlice: CellMaker<[text: Uint8Array, start: number, end: number]>;
  textReplace: CellEdit<[start: number, end: number, text: NativeText]>;
  textTrim: CellEdit<[atStart: boolean, atEnd: boolean]>;
  textSurround: CellEdit<[before: NativeText, after: NativeText, count: number]>;
  textInsertRepeated: CellEdit<[at: number, unit: NativeText, count: number]>;
  textReplaceAll: CellEdit<[pattern: NativeText, replacement: NativeText]>;
  textExpandTabs: CellEdit<[width: number]>;
  textRetain: CellEdit<[keep: Uint8Array]>;
  textAsciiCase: CellEdit<[upper: boolean]>;
  textOverwrite: CellEdit<[at: number, text: NativeText]>;
  overwrite(target: Uint8Array, at: number, text: NativeText): void;
}

interface TextFunctions {
  checkUtf8(bytes: Uint8Array): void;
  countChars(text: NativeText): number;
  floorBoundary(text: Uint8Array, at: number): number;
  ceilBoundary(text: Uint8Array, at: number): number;
  skipChars(text: Uint8Array, at: number, count: number): number;
  lineEnd(text: Uint8Array, from: number): number;
  substring(text: Uint8Array, start: number, end: number): string;
  indexOf(text: Uint8Array, pattern: NativeText, from: number): number;
  lastIndexOf(text: Uint8Array, pattern: NativeText, from: number): number;
  startsWith(text: Uint8Array, prefix: NativeText): boolean;
  endsWith(text: Uint8Array, suffix: NativeText): boolean;
  levenshtein(a: NativeText, b: NativeText, max: number): number;
  hamming(a: NativeText, b: NativeText): number;
  charFrequencies(text: NativeText): Uint32Array;
  longestCommonSubstring(a: NativeText, b: NativeText): string;
}

interface FixedFunctions {
  tinyFrom: CellMaker<[text: NativeText]>;
  tinyIsAll: CellQuery<[digits: boolean, letters: boolean], boolean>;
  tinyRecase: CellEdit<[firstUpper: boolean, restUpper: boolean]>;
  cellFromHex: CellMaker<[hex: NativeText, size: number]>;
  /** The digits must fill `out` exactly. */
  hexDecode(hex: NativeText, out: Uint8Array): void;
  cellToHex: CellQuery<[], `0x${string}`>;
  cellFromKeccak: CellMaker<[bytes: Uint8Array]>;
  /** The chain id is in decimal, or empty for none. */
  cellToChecksum: CellQuery<[chainId: string], `0x${string}`>;
}

interface HandleFunctions {
  dispose(handle: Handle): void;
  sweep(): number;
  clone<H extends Handle>(handle: H): H;
  memoryUsage(handle: Handle): number;
  publish(handle: Handle, token: string): void;
  withdraw(token: string): void;
  attach(token: string): Handle | undefined;
}

interface LineFunctions {
  lineReaderCreate(lossy: boolean, skipEmpty: boolean, offset: number): LineReaderHandle;
  lineReaderFeed(reader: LineReaderHandle, chunk: NativeText): number;
  lineReaderLine(reader: LineReaderHandle): number;
  lineReaderFinish(reader: LineReaderHandle): VecHandle;
  vecFindNonLine(vec: VecHandle): number;
  vecStartsWithMark(vec: VecHandle): boolean;
  lineWriterCreate(): Handle<"line writer">;
  lineWriterWrite(writer: Handle<"line writer">, vec: VecHandle, out: Uint8Array): number;
  lineWriterLines(writer: Handle<"line writer">): number;
}

interface VectorFunctions {
  vecCreate(): VecHandle;
  vecLength(vec: VecHandle): number;
  vecAt(vec: VecHandle, index: number): string | null | undefined;
  vecPush(vec: VecHandle, text: NativeText): void;
  vecSet(vec: VecHandle, index: number, text: NativeText): void;
  vecSort(vec: VecHandle): void;
  vecDedupe(vec: VecHandle): void;
  vecPushNull(vec: VecHandle): void;
  vecSetNull(vec: VecHandle, index: number): void;
  vecTruncate(vec: VecHandle, length: number): void;
  vecSortAsync(vec: VecHandle): Promise<void>;
  vecSlice(vec: VecHandle, start: number, end: number): VecHandle;
  vecTake(vec: VecHandle, indices: Uint32Array): VecHandle;
  vecOfKeys(table: TableHandle): VecHandle;
  vecJoin(vec: VecHandle, separator: NativeText): string;
  entryCount(collection: Handle): number;
  /** The bytes of all its strings. */
  totalSize(collection: Handle): number;
  cellFromEntry: CellMaker<[vec: VecHandle, index: number]>;
  vecPointerTableSize(vec: VecHandle): number;
  vecWritePointerTable(vec: VecHandle, table: Uint8Array): number;
}

interface SearchFunctions {
  vecIndexOf(vec: VecHandle, text: NativeText, from: number): number;
  vecIndexOfNull(vec: VecHandle, from: number): number;
  vecLowerBound(vec: VecHandle, text: NativeText): number;
  vecLowerBoundOfNull(vec: VecHandle): number;
  vecEntryEquals(vec: VecHandle, index: number, text: NativeText): boolean;
  vecArgsort(vec: VecHandle): Uint32Array;
  vecFindAll(vec: VecHandle, prefix: NativeText, suffix: NativeText, part: NativeText): Uint32Array;
  /** Pairs of an index and a distance. */
  vecNearest(vec: VecHandle, query: NativeText, max: number, limit: number): Uint32Array;
}

/** A number that these take or give is a key's position, unless its name says otherwise. */
interface TableFunctions {
  tableCreate(valueType: number): TableHandle;
  tableSize(table: TableHandle): number;
  tableFind(table: TableHandle, key: NativeText): number | undefined;
  tableAdd(table: TableHandle, key: NativeText): number;
  tableErase(table: TableHandle, key: NativeText): number | undefined;
  /** Null for a hole, and undefined past the end. */
  tableKeyAt(table: TableHandle, position: number): string | null | undefined;
  tableSkipHoles(table: TableHandle, position: number): number;
  tableHolesIfSparse(table: TableHandle): Uint32Array | undefined;
  tableCompact(table: TableHandle): void;
  tableGet(table: TableHandle, key: NativeText): unknown;
  tableValueAt(table: TableHandle, position: number): unknown;
  tableSetNumber(table: TableHandle, key: NativeText, value: number): void;
  tableIncrement(table: TableHandle, key: NativeText, by: number): number;
  tableSetString(table: TableHandle, key: NativeText, value: NativeText): void;
  tableAddAll(table: TableHandle, keys: Handle, positions: Uint32Array): void;
  tableHasEach(table: TableHandle, keys: Handle, found: Uint8Array): void;
  tableCountPresent(table: TableHandle, keys: Handle): number;
  tableIntersection(a: TableHandle, b: TableHandle): TableHandle;
  tableDifference(a: TableHandle, b: TableHandle): TableHandle;
  tableSymmetricDifference(a: TableHandle, b: TableHandle): TableHandle;
}

interface SnapshotFunctions {
  snapshotWriterCreate(collection: Handle, kind: number): Handle<"snapshot writer">;
  snapshotSize(writer: Handle<"snapshot writer">, collection: Handle): number;
  snapshotWrite(writer: Handle<"snapshot writer">, collection: Handle, out: Uint8Array): number;
  snapshotReaderCreate(inputSize: number): SnapshotReaderHandle;
  /** Gives the kind, or 0 until it is known. */
  snapshotFeed(reader: SnapshotReaderHandle, chunk: Uint8Array): number;
  snapshotFinishVec(reader: SnapshotReaderHandle): VecHandle;
  snapshotFinishTable(reader: SnapshotReaderHandle): TableHandle;
}

type Validity = [bitmap: Uint8Array, offset: number];

interface ArrowFunctions {
  arrowAppend(
    ...args: [
      to: VecHandle,
      count: number,
      ...Validity,
      offsets: Uint8Array,
      isLarge: boolean,
      data: Uint8Array,
    ]
  ): void;
  arrowAppendViews(
    ...args: [
      to: VecHandle,
      count: number,
      ...Validity,
      views: Uint8Array,
      bounds: Uint32Array,
      data: Uint8Array,
    ]
  ): void;
  arrowAppendEncoded(
    ...args: [to: VecHandle, indices: Uint32Array, ...Validity, dictionary: VecHandle]
  ): void;
  arrowWriteOffsets(vec: VecHandle, start: number, offsets: Uint32Array): number;
  arrowWriteData(vec: VecHandle, start: number, end: number, data: Uint8Array, bitmap: Uint8Array): number;
}

interface Addon
  extends CellFunctions,
    EditFunctions,
    TextFunctions,
    FixedFunctions,
    HandleFunctions,
    LineFunctions,
    VectorFunctions,
    SearchFunctions,
    TableFunctions,
    SnapshotFunctions,
    ArrowFunctions {
  configure(allocate: typeof allocateBuffer, admit: typeof admitString): void;
}

function load(): Addon {
  try {
    return require("node-gyp-build")(join(__dirname, ".."));
  } catch (cause) {
    const advice = [
      `strcell could not load its native addon for ${process.platform}-${process.arch}.`,
      "- To build it, install Python and a C++20 compiler, allow its install script, and run `npm rebuild strcell`.",
      "- If node_modules came from another platform, as in a container image, install again on this one.",
      '- If you use a bundler, mark "strcell" as external, and ship it in node_modules.',
    ];
    throw codedError("ERR_ADDON_NOT_LOADED", advice.join("\n"), { cause });
  }
}

export const native: Addon = load();

native.configure(allocateBuffer, admitString);
