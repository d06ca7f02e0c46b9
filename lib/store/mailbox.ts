// The fast way to hand the addon a collection and its keys. native/binding/machinery/mailbox.hpp has the layout.
import { type Handle, type NativeText, native, type Posted } from "../binding";
import { codedError } from "../checks/errors";

const buffer = native.mailbox();
const header = new Uint32Array(buffer, 0, 2);
const units = new Uint16Array(buffer, native.mailboxHeaderSize);
const bytes = new Uint8Array(buffer, native.mailboxHeaderSize);
const { maxPostedUnits, maxPostedKeys, postedBytesFlag } = native;
const manyKeys = Buffer.from(buffer, native.mailboxHeaderSize + 2 * maxPostedKeys);
const isBigEndian = new Uint8Array(Uint16Array.of(1).buffer)[0] === 0;

/** Past this length, Node-API copies one string faster than JS does. */
const worthPosting = 40;

/** The argument for a call on one key. No other code may run before that call. */
export function post(slot: number, key: NativeText): Posted {
  if (typeof key !== "string") {
    postBytes(key);
  } else if (key.length <= worthPosting) {
    const { length } = key;
    header[1] = length;
    for (let at = 0; at < length; at++) units[at] = key.charCodeAt(at);
  } else {
    header[1] = maxPostedUnits + 1;
  }
  header[0] = slot;
  return key as unknown as Posted;
}

function postBytes(key: Uint8Array): void {
  const { length } = key;
  try {
    if (length <= maxPostedUnits) bytes.set(key);
  } catch (cause) {
    // Once it has met a resizable buffer, code that Node 20 has optimised may give a detached array its old length.
    throw codedError("ERR_INVALID_ARG_TYPE", "a key must not be a view of a detached ArrayBuffer", { cause });
  }
  header[1] = length <= maxPostedUnits ? postedBytesFlag | length : maxPostedUnits + 1;
}

export function canPostAmongMany(key: unknown): key is string {
  return typeof key === "string" && key.length <= maxPostedUnits;
}

/** Writes to `found`, from `start` on, whether `set` holds each of the first `count` of `keys`. */
export function testPosted(
  set: Handle,
  keys: string[],
  count: number,
  found: Uint8Array,
  start: number,
): void {
  for (let next = 0; next < count; ) {
    const first = next;
    // V8 joins and copies whole strings several times faster than a loop copies their units.
    let joined = "";
    for (; next < count && next - first < maxPostedKeys; next++) {
      const key = keys[next];
      if (2 * (joined.length + key.length) > manyKeys.length) break;
      units[next - first] = key.length;
      joined += key;
    }
    manyKeys.write(joined, "utf16le");
    if (isBigEndian) manyKeys.swap16();
    header[1] = next - first;
    native.setHasEachPosted(set, found, start + first);
  }
}
