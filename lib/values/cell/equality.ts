// Deep equality and structured cloning see no private field, so to them all our objects would be alike and empty.

import { isUtf8 } from "node:buffer";
import { loadCrypto } from "../../binding/late-modules";
import { bufferOf } from "./buffer-of";

/** As the value of an own property, it makes `structuredClone` and `postMessage` throw an error that quotes it. */
export const uncloneable = Symbol("strcell: send its toJSON(), or share() a collection; the object itself");

/** A short string that only these bytes have. */
export function fingerprint(bytes: Uint8Array): string {
  if (bytes.length > 256) return `sha256 ${loadCrypto().createHash("sha256").update(bytes).digest("hex")}`;
  return isUtf8(bytes) ? JSON.stringify(bufferOf(bytes).toString()) : `0x${bufferOf(bytes).toString("hex")}`;
}
