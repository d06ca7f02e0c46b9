// V8 aborts the process when it runs out of room, so large requests are checked here first.
import { constants } from "node:buffer";
import { totalmem } from "node:os";
import { getHeapStatistics } from "node:v8";
import { markAsUntransferable, resourceLimits } from "node:worker_threads";
import { codedError } from "./errors";

// The addon calls these functions while it holds pointers, so they must not reach a patched global.
const OriginalArrayBuffer = ArrayBuffer;
const maxViewLength = constants.MAX_LENGTH;
const pin = markAsUntransferable;

/**
 * The most that one result may take: half of the old generation, which is where it must end up. What is in use now
 * says little, since much of it may be garbage.
 */
export const heapAllowance = oldGenerationSize() / 2;

/** V8 aborts when an array grows past about 112 million elements. */
const maxArrayLength = 100_000_000;

/** A `pinned` buffer cannot be transferred, which would pull it from under C. */
export function allocateBuffer(size: number, pinned: boolean | 0 | 1): ArrayBuffer {
  // Those are read through a Uint8Array, which on 32-bit is shorter than the longest string of the core.
  if (pinned && size > maxViewLength) throw tooLongToView("the string or table", size);
  let buffer: ArrayBuffer;
  try {
    buffer = new OriginalArrayBuffer(size);
  } catch (cause) {
    throw codedError("ERR_OUT_OF_MEMORY", `out of memory allocating ${size} bytes`, { cause });
  }
  if (pinned) pin(buffer);
  return buffer;
}

/** A zeroed array. `what` names it in the error for one that is too long. */
export function allocateBytes(size: number, what: string): Uint8Array<ArrayBuffer> {
  if (size <= maxViewLength) return new Uint8Array(allocateBuffer(size, false));
  throw tooLongToView(what, size);
}

function tooLongToView(what: string, size: number): Error {
  return codedError("ERR_CAPACITY", `${what} takes ${size} bytes; a Uint8Array holds ${maxViewLength}`);
}

/** The numbers from 0 up to `length`. */
export function allocateIndices(length: number): Uint32Array<ArrayBuffer> {
  const indices = new Uint32Array(allocateBuffer(4 * length, false));
  for (let index = 0; index < length; index++) indices[index] = index;
  return indices;
}

/** Refuses an array of `length` new values that V8 could not grow or hold. */
export function admitArray(length: number, bytesEach: number, otherBytes = 0): void {
  if (length > maxArrayLength) {
    throw codedError(
      "ERR_CAPACITY",
      `${length} entries are too many for a JS array; iterate over them instead`,
    );
  }
  admitToHeap(length * bytesEach + otherBytes, "the array");
}

/** An array to fill from its start. Growing one takes more than twice its size. */
export function arrayFor<T>(length: number): T[] {
  // V8 makes a dictionary of a longer array that is given its length at once.
  return length < 2 ** 25 ? new Array(length) : [];
}

/** Refuses a string that V8 cannot make from `byteLength` bytes of UTF-8, and keep in `heapBytes`. */
export function admitString(byteLength: number, heapBytes = byteLength): void {
  const limit = constants.MAX_STRING_LENGTH;
  if (byteLength > limit) {
    throw codedError(
      "ERR_CAPACITY",
      `${byteLength} bytes are too many for a JS string, which V8 makes from at most ${limit}`,
    );
  }
  admitToHeap(heapBytes, "the string");
}

/**
 * For a result whose size shows only as it is made. Call what this returns with the most that each part can take.
 * That may be far too much, as parts can be shared, so a result is refused only if the heap is nearly full too.
 */
export function admitGrowth(what: string): (bytes: number) => void {
  let untilLook = heapAllowance;
  return (bytes) => {
    untilLook -= bytes;
    if (untilLook > 0) return;
    untilLook = heapAllowance / 16;
    if (getHeapStatistics().used_heap_size < 1.5 * heapAllowance) return;
    throw codedError(
      "ERR_OUT_OF_MEMORY",
      `${what} would fill the JS heap's ${2 * heapAllowance} bytes; raise --max-old-space-size`,
    );
  };
}

/** The most that a new value is taken to keep on the heap. An object's size is unknown, so it counts as a small one. */
export function heapBytesOf(value: unknown): number {
  if (typeof value === "string") return 32 + 2 * value.length;
  return typeof value === "object" && value !== null ? 256 : 16;
}

export function admitToHeap(bytes: number, what: string): void {
  if (bytes <= heapAllowance) return;
  throw codedError(
    "ERR_OUT_OF_MEMORY",
    `${what} needs about ${bytes} bytes, more than half of the JS heap's ${2 * heapAllowance}; raise --max-old-space-size`,
  );
}

/** V8 reports only the sum of its generations. Unless something sets their sizes, the young one is small. */
function oldGenerationSize(): number {
  // Bun's engine has no such limit, and its `node:v8` makes one up.
  if (process.versions.bun !== undefined) return Infinity;
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(" ")}`.replaceAll("_", "-");
  const flag = (name: string): number => Number(flags.match(`.*-max-${name}[= ]+"?\\+?([\\d.]+)`)?.[1]);
  const percentage = flag("old-space-size-percentage");
  const oldMiB = percentage
    ? Math.floor((Math.floor(availableMemory() / 2 ** 20) * percentage) / 100)
    : flag("old-space-size") || resourceLimits.maxOldGenerationSizeMb || Infinity;
  // A worker with its own `execArgv` does not see the flags that bind it, but it knows its young generation.
  const youngMiB = 3 * flag("semi-space-size") || resourceLimits.maxYoungGenerationSizeMb || 0;
  const whole = getHeapStatistics().heap_size_limit;
  return Math.min(oldMiB * 2 ** 20, whole > youngMiB * 2 ** 20 ? whole - youngMiB * 2 ** 20 : whole);
}

/** What the process may use, its cgroup counted. With no limit, Node reports 0 or the largest 64-bit number. */
export function availableMemory(): number {
  const limit = process.constrainedMemory();
  return limit > 0 ? Math.min(limit, totalmem()) : totalmem();
}
