import { isUint32Array } from "node:util/types";
import type { Data, DataType, Vector } from "apache-arrow";
import { native, type VecHandle } from "../binding";
import { countArgument, stableBytesArgument } from "../checks/arguments";
import { codedError, hasCode, wrongType } from "../checks/errors";
import { plainText } from "../codecs/options";
import { StringVec } from "../collections/string-vec";
import { kinds } from "../store/kinds";
import { Store } from "../store/store";

/** The numbers of apache-arrow's `Type`, which are those of the format's schema. */
const typeIds = { dictionary: -1, utf8: 5, largeUtf8: 20, utf8View: 24 };

const noBytes = new Uint8Array(0);

/**
 * A copy of an Arrow string column, made without JS strings. The column may be `Utf8`, `LargeUtf8`,
 * `Utf8View` or a dictionary of one of those, in chunks or sliced. The result is nullable if it holds a null.
 * @throws `ERR_INVALID_UTF8`, or `ERR_OUT_OF_RANGE` if the column's buffers do not fit together.
 * @example
 * fromArrow(tableFromIPC(bytes).getChild("word"));
 */
export function fromArrow(vector: Vector | null): StringVec<string | null> {
  const vec = readColumn(vector);
  return new StringVec(
    new Store(vec, native.vecIndexOfNull(vec, 0) < 0 ? kinds.vec : kinds.nullableVec, plainText),
  );
}

function readColumn(vector: Vector | null | undefined): VecHandle {
  if (!Array.isArray(vector?.data)) throw wrongType("vector", "an Arrow Vector", vector);
  checkType(vector.type);
  const reader = new ColumnReader();
  try {
    for (const chunk of vector.data) reader.append(chunk);
    return native.clone(reader.strings);
  } catch (error) {
    if (!hasCode(error, "ERR_INVALID_UTF8")) throw error;
    const entry = native.vecLength(reader.strings);
    throw codedError(error.code, `entry ${entry}: ${error.message}`, { offset: error.offset });
  } finally {
    reader.dispose();
  }
}

function checkType(type: DataType | undefined): void {
  const inner = type?.typeId === typeIds.dictionary ? (type as { dictionary?: DataType }).dictionary : type;
  if ([typeIds.utf8, typeIds.largeUtf8, typeIds.utf8View].includes(inner?.typeId ?? 0)) return;
  throw codedError("ERR_INVALID_ARG_TYPE", `vector must be a column of strings; received one of ${type}`);
}

/** Chunks often share a dictionary or data buffers, so it keeps the last of each that it has prepared. */
class ColumnReader {
  readonly strings = native.vecCreate();
  #dictionary: { source: Vector | undefined; strings: VecHandle } | undefined;
  #buffers: { source: readonly Uint8Array[]; bounds: Uint32Array; data: Uint8Array } | undefined;

  append(chunk: Data): void {
    const length = countArgument(chunk.length, "the length of a chunk");
    if (length === 0) return;
    const bitmap = chunk.nullCount > 0 ? bytesOf(chunk.nullBitmap) : noBytes;
    const validity = [bitmap, countArgument(chunk.offset, "the offset of a chunk")] as const;
    const typeId: number = chunk.typeId;
    if (typeId === typeIds.dictionary) {
      native.arrowAppendEncoded(this.strings, indicesOf(chunk), ...validity, this.#decoded(chunk.dictionary));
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

  dispose(): void {
    native.dispose(this.strings);
    if (this.#dictionary !== undefined) native.dispose(this.#dictionary.strings);
  }

  #decoded(source: Vector | undefined): VecHandle {
    if (this.#dictionary === undefined || this.#dictionary.source !== source) {
      if (this.#dictionary !== undefined) native.dispose(this.#dictionary.strings);
      this.#dictionary = { source, strings: readColumn(source) };
    }
    return this.#dictionary.strings;
  }

  #joined(source: readonly Uint8Array[]): { bounds: Uint32Array; data: Uint8Array } {
    if (this.#buffers?.source !== source) {
      const bounds = new Uint32Array(source.length + 1);
      source.forEach(({ length }, index) => {
        bounds[index + 1] = countArgument(
          bounds[index] + length,
          "the size of a chunk's data",
          native.maxSize,
        );
      });
      this.#buffers = {
        source,
        bounds,
        data: source.length === 1 ? bytesOf(source[0]) : Buffer.concat(source),
      };
    }
    return this.#buffers;
  }
}

function bytesOf(view: ArrayBufferView | undefined): Uint8Array {
  if (view === undefined) return noBytes;
  if (!ArrayBuffer.isView(view)) throw wrongType("a buffer of the column", "a typed array", view);
  return stableBytesArgument(new Uint8Array(view.buffer, view.byteOffset, view.byteLength), "a buffer");
}

/** An index that is negative or too large for 32 bits becomes one that no dictionary has. */
function indicesOf({ values, length }: Data): Uint32Array {
  const indices: ArrayLike<number | bigint> = values;
  if (!(indices?.length >= length)) throw codedError("ERR_OUT_OF_RANGE", "the column has too few indices");
  if (isUint32Array(indices)) return indices.subarray(0, length);
  const narrowed = new Uint32Array(length);
  for (let at = 0; at < length; at++) {
    const index = Number(indices[at]);
    narrowed[at] = index >>> 0 === index ? index : 0xffffffff;
  }
  return narrowed;
}
