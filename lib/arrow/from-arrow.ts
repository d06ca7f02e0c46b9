import { isUint32Array } from "node:util/types";
import type { Data, DataType, Vector } from "apache-arrow";
import { native, type VecHandle } from "../binding";
import { countArgument, stableBytesArgument } from "../checks/arguments";
import { codedError, hasCode, wrongType } from "../checks/errors";
import { refuseExtra } from "../checks/extra-arguments";
import { plainText } from "../codecs/options";
import { StringVec } from "../live/vec/string-vec";
import { kinds } from "../store/kinds";
import { Store } from "../store/store";

/** The numbers of apache-arrow's `Type`, which are those of the format's schema. */
const typeIds = { dictionary: -1, utf8: 5, largeUtf8: 20, utf8View: 24 };

const noBytes = new Uint8Array(0);
/** No dictionary has this index. */
const noIndex = 0xffffffff;

/**
 * A copy of an Arrow string column, made without JS strings. The column may be `Utf8`, `LargeUtf8`,
 * `Utf8View` or a dictionary of one of those, in chunks or sliced. The result is nullable if it holds a null.
 * @throws `ERR_INVALID_UTF8`, or `ERR_OUT_OF_RANGE` if the column's buffers do not fit together.
 * @example
 * fromArrow(tableFromIPC(bytes).getChild("word"));
 */
export function fromArrow(vector: Vector | null): StringVec<string | null> {
  refuseExtra("fromArrow", 1, arguments);
  const vec = readColumn(vector);
  return new StringVec(
    new Store(vec, native.vecIndexOfNull(vec, 0) < 0 ? kinds.vec : kinds.nullableVec, plainText),
  );
}

function readColumn(vector: Vector | null): VecHandle {
  const reader = new ColumnReader();
  try {
    let entry = 0;
    for (const chunk of chunksOf(vector)) entry += reader.append(chunk, entry);
    return native.clone(reader.strings);
  } finally {
    reader.dispose();
  }
}

function chunksOf(vector: Vector | null | undefined): readonly Data[] {
  if (!Array.isArray(vector?.data)) throw wrongType("vector", "an Arrow Vector", vector);
  checkType(vector.type);
  return vector.data;
}

function checkType(type: DataType | undefined): void {
  const inner = type?.typeId === typeIds.dictionary ? (type as { dictionary?: DataType }).dictionary : type;
  if ([typeIds.utf8, typeIds.largeUtf8, typeIds.utf8View].includes(inner?.typeId ?? 0)) return;
  throw codedError("ERR_INVALID_ARG_TYPE", `vector must be a column of strings; received one of ${type}`);
}

interface JoinedBuffers {
  bounds: Uint32Array;
  data: Uint8Array;
}

/** Chunks often share a dictionary or data buffers, so it keeps what it has prepared of those. */
class ColumnReader {
  readonly strings = native.vecCreate();
  #dictionaries: Dictionaries | undefined;
  /** Undefined for buffers that only one chunk has used so far, since their copy may never be needed again. */
  readonly #buffers = new Map<readonly Uint8Array[], JoinedBuffers | undefined>();

  /** Gives how many entries it added. Errors count them from `firstEntry`. */
  append(chunk: Data, firstEntry: number): number {
    const start = native.vecLength(this.strings);
    try {
      this.#append(chunk);
    } catch (error) {
      if (!hasCode(error, "ERR_INVALID_UTF8")) throw error;
      const entry = firstEntry + native.vecLength(this.strings) - start;
      throw codedError(error.code, `entry ${entry}: ${error.message}`, { offset: error.offset });
    }
    return native.vecLength(this.strings) - start;
  }

  dispose(): void {
    native.dispose(this.strings);
    this.#dictionaries?.reader.dispose();
  }

  #append(chunk: Data): void {
    const length = countArgument(chunk.length, "the length of a chunk");
    if (length === 0) return;
    const bitmap = chunk.nullCount > 0 ? bytesOf(chunk.nullBitmap) : noBytes;
    const validity = [bitmap, countArgument(chunk.offset, "the offset of a chunk")] as const;
    const typeId: number = chunk.typeId;
    if (typeId === typeIds.dictionary) {
      this.#dictionaries ??= new Dictionaries();
      const positions = this.#dictionaries.positionsOf(chunk);
      native.arrowAppendEncoded(this.strings, positions, ...validity, this.#dictionaries.reader.strings);
    } else if (typeId === typeIds.utf8View) {
      const { bounds, data } = this.#joined(chunk.variadicBuffers);
      native.arrowAppendViews(this.strings, length, ...validity, bytesOf(chunk.values), bounds, data);
    } else {
      const isLarge = typeId === typeIds.largeUtf8;
      native.arrowAppend(
        this.strings,
        length,
        ...validity,
        bytesOf(chunk.valueOffsets),
        isLarge,
        bytesOf(chunk.values),
      );
    }
  }

  #joined(source: readonly Uint8Array[]): JoinedBuffers {
    const joined = this.#buffers.get(source) ?? join(source);
    this.#buffers.set(source, this.#buffers.has(source) ? joined : undefined);
    return joined;
  }
}

/**
 * The entries of all of a column's dictionaries in one vector. A dictionary is itself in chunks, and after a delta
 * it has those of the one before and one more, so each chunk is read only the first time that it is met.
 */
class Dictionaries {
  readonly reader = new ColumnReader();
  readonly #places = new Map<Data, { start: number; length: number }>();
  #source: Vector | undefined;
  /** The stretches of `#source` that are in one piece in the vector: where each ends, and how far it has moved. */
  #runs: { end: number; shift: number }[] = [];

  /** Where in the vector the entries of an encoded chunk are. */
  positionsOf(chunk: Data): Uint32Array {
    const indices = indicesOf(chunk);
    if (this.#source === undefined || this.#source !== chunk.dictionary) this.#select(chunk.dictionary);
    const runs = this.#runs;
    const isWhole = runs.length === 1 && runs[0].shift === 0;
    if (isWhole && runs[0].end === native.vecLength(this.reader.strings)) return indices;
    return indices.map((index) => {
      let low = 0;
      for (let high = runs.length; low < high; ) {
        const middle = (low + high) >>> 1;
        if (runs[middle].end <= index) low = middle + 1;
        else high = middle;
      }
      return low < runs.length ? index + runs[low].shift : noIndex;
    });
  }

  #select(source: Vector | undefined): void {
    this.#source = source;
    this.#runs = [];
    let end = 0;
    for (const part of chunksOf(source)) {
      let place = this.#places.get(part);
      if (place === undefined) {
        place = { start: native.vecLength(this.reader.strings), length: this.reader.append(part, end) };
        this.#places.set(part, place);
      }
      const shift = place.start - end;
      end += place.length;
      const last = this.#runs.at(-1);
      if (last?.shift === shift) last.end = end;
      else this.#runs.push({ end, shift });
    }
  }
}

function join(buffers: readonly Uint8Array[]): JoinedBuffers {
  const bounds = new Uint32Array(buffers.length + 1);
  buffers.forEach(({ length }, index) => {
    bounds[index + 1] = countArgument(bounds[index] + length, "the size of a chunk's data", native.maxSize);
  });
  return { bounds, data: buffers.length === 1 ? bytesOf(buffers[0]) : Buffer.concat(buffers) };
}

function bytesOf(view: ArrayBufferView | undefined): Uint8Array {
  if (view === undefined) return noBytes;
  if (!ArrayBuffer.isView(view)) throw wrongType("a buffer of the column", "a typed array", view);
  return stableBytesArgument(new Uint8Array(view.buffer, view.byteOffset, view.byteLength), "a buffer");
}

/** An index that is negative or too large for 32 bits becomes `noIndex`. */
function indicesOf({ values, length }: Data): Uint32Array {
  const indices: ArrayLike<number | bigint> = values;
  if (!(indices?.length >= length)) throw codedError("ERR_OUT_OF_RANGE", "the column has too few indices");
  if (isUint32Array(indices)) return indices.subarray(0, length);
  const narrowed = new Uint32Array(length);
  for (let at = 0; at < length; at++) {
    const index = Number(indices[at]);
    narrowed[at] = index >>> 0 === index ? index : noIndex;
  }
  return narrowed;
}
