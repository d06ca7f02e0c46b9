// The questions that a vector answers without changing. Each runs natively, and makes no JS string.
import { type NativeText, native, type VecHandle } from "../../binding";
import { allocateBuffer } from "../../checks/js-heap";
import { optionsArgument } from "../../checks/options";
import type { KeyLike } from "../../codecs/keys";
import { inBackground } from "../../io/background";
import { consume } from "../../io/consume";
import type { Store } from "../../store/store";

/** What `findAll` looks for. A string must pass each test that is given. */
export interface FindAllOptions<K = string> {
  /** It begins with this. */
  prefix?: KeyLike<K>;
  /** It ends with this. */
  suffix?: KeyLike<K>;
  /** This occurs in it. */
  contains?: KeyLike<K>;
}

export function findAll(
  vec: Store,
  options: Partial<Record<keyof FindAllOptions, unknown>>,
): Uint32Array<ArrayBuffer> {
  const { prefix, suffix, contains } = optionsArgument(options, ["prefix", "suffix", "contains"]);
  const part = (value: unknown, name: string): NativeText =>
    value === undefined ? "" : vec.key(value, name);
  return native.vecFindAll(
    vec.readable(),
    part(prefix, "options.prefix"),
    part(suffix, "options.suffix"),
    part(contains, "options.contains"),
  );
}

export function binarySearch(vec: Store, text: unknown): number {
  const handle = vec.readable<VecHandle>();
  if (text === null) {
    const index = native.vecLowerBoundOfNull(handle);
    return index < native.vecLength(handle) ? index : -(index + 1);
  }
  // Text that cannot be stored still has a place in the order.
  const index = native.vecLowerBound(handle, vec.keys.accept(text, "text", true));
  return native.vecEntryEquals(handle, index, vec.key(text, "text")) ? index : -(index + 1);
}

/** Copying this many indices holds up the event loop for a fraction of a slice. */
const indicesAtOnce = 1 << 16;

export async function argsortAsync(
  vec: Store,
  signal: AbortSignal | undefined,
): Promise<Uint32Array<ArrayBuffer>> {
  const length = native.vecLength(vec.readable());
  const sorted = await inBackground((stop) => native.vecArgsortAsync(vec.readable(), stop), signal);
  try {
    const order = new Uint32Array(allocateBuffer(4 * length, false));
    const starts = Array.from({ length: Math.ceil(length / indicesAtOnce) }, (_, at) => at * indicesAtOnce);
    await consume(starts, "starts", signal, (start: number) =>
      native.indicesCopyOut(sorted, start, order.subarray(start, start + indicesAtOnce)),
    );
    return order;
  } finally {
    native.dispose(sorted);
  }
}
