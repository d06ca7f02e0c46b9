import { randomUUID } from "node:crypto";
import { type Handle, native } from "../binding";
import { codedError, wrongType } from "../checks/errors";
import { Adoption } from "./adoption";
import { type ByteKeys, keysOption, otherKeys } from "./key-rules";
import { type ClassName, classNameOf, type Kind } from "./kinds";

const tokenPrefix = "strcell:";
const bytesSuffix = ":bytes";

/** A snapshot that any thread of this process can attach to. `share()` makes one. */
export interface SharedSnapshot extends Disposable {
  /** Send this to a worker, which passes it to `attach`. */
  readonly handle: string;
  /**
   * Ends the offer: the handle no longer attaches, and the memory is freed once its last reader is gone.
   * Until this is called, or this thread ends, the snapshot stays alive even if nothing refers to it.
   */
  dispose(): void;
}

export function publish(storage: Handle, kind: Kind, holdsBytes: boolean): SharedSnapshot {
  const handle = `${tokenPrefix}${kind}:${randomUUID()}${holdsBytes ? bytesSuffix : ""}`;
  native.publish(storage, handle);
  const dispose = (): void => native.withdraw(handle);
  return Object.freeze({ handle, dispose, [Symbol.dispose]: dispose });
}

export function attached(handle: unknown, className: ClassName, options: ByteKeys | undefined): Adoption {
  const holdsBytes = keysOption(options);
  if (typeof handle !== "string")
    throw wrongType("handle", "the handle of a shared snapshot, a string", handle);
  const storage = native.attach(handle);
  if (storage === undefined) {
    throw codedError("ERR_DISPOSED", "the handle's snapshot has been disposed, or is not from this process");
  }
  const kind = Number.parseInt(handle.slice(tokenPrefix.length), 10) as Kind;
  if (classNameOf(kind) === className && handle.endsWith(bytesSuffix) === holdsBytes) {
    return new Adoption(
      storage,
      kind,
      holdsBytes,
      "because it is attached to a shared snapshot; edit a clone",
    );
  }
  native.dispose(storage);
  throw codedError(
    "ERR_INVALID_ARG_TYPE",
    classNameOf(kind) === className
      ? `the shared ${className} ${otherKeys(!holdsBytes)}`
      : `handle must be from ${className}; received one from ${classNameOf(kind)}`,
  );
}
