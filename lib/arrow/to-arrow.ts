import type { Data, Utf8, Vector } from "apache-arrow";
import { native, type VecHandle } from "../binding";
import { codedError, wrongType } from "../checks/errors";
import { allocateBuffer, allocateBytes } from "../checks/js-heap";
import { StringVec } from "../live/vec/string-vec";
import { storeOf } from "../store/collection";

type Arrow = Pick<typeof import("apache-arrow"), "makeData" | "Utf8" | "Vector">;

/** Bounds the offsets that are wasted when a chunk ends early, at 2 GiB of text. */
const maxChunkLength = 1 << 24;

export function columnOf(arrow: Arrow, vec: StringVec<string | null>): Vector<Utf8> {
  if (!(vec instanceof StringVec)) throw wrongType("vec", "a StringVec", vec);

  const chunks: Data<Utf8>[] = [];
  let start = 0;
  do {
    const chunk = chunkFrom(arrow, storeOf(vec).readableText("toArrow"), start);
    chunks.push(chunk);
    start += chunk.length;
  } while (start < vec.length);
  return new arrow.Vector(chunks);
}

function chunkFrom(arrow: Arrow, vec: VecHandle, start: number): Data<Utf8> {
  const wanted = Math.min(native.vecLength(vec) - start, maxChunkLength);
  const offsets = new Uint32Array(allocateBuffer(4 * (wanted + 1), false));
  const length = native.arrowWriteOffsets(vec, start, offsets);
  if (length === 0 && wanted > 0) {
    throw codedError("ERR_CAPACITY", `entry ${start} is too long for an Arrow string, which is under 2 GiB`);
  }
  const data = allocateBytes(offsets[length], "the column");
  // Arrow reads a bitmap in whole words.
  const nullBitmap = allocateBytes(8 * Math.ceil(length / 64), "the column");
  const nullCount = native.arrowWriteData(vec, start, start + length, data, nullBitmap);
  const valueOffsets = new Int32Array(offsets.buffer, 0, length + 1);
  return arrow.makeData({ type: new arrow.Utf8(), length, nullCount, nullBitmap, valueOffsets, data });
}
