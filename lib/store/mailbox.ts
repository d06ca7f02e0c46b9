// The fast way to hand the addon a collection and a key. native/binding/machinery/mailbox.hpp has the layout.
import { type NativeText, native, type Posted } from "../binding";
import { codedError } from "../checks/errors";

const buffer = native.mailbox();
const header = new Uint32Array(buffer, 0, 2);
const units = new Uint16Array(buffer, native.mailboxHeaderSize);
const bytes = new Uint8Array(buffer, native.mailboxHeaderSize);
const { maxPostedUnits, postedBytesFlag } = native;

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
