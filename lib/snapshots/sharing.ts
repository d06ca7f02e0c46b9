import { native } from "../binding";
import { loadCrypto } from "../binding/late-modules";
import { codedError, wrongType } from "../checks/errors";
import { type KeysOption, keyCodecOf, otherKeys } from "../codecs/keys";
import { keysOption } from "../codecs/options";
import { valueCodecOf } from "../codecs/values";
import { type Kind, kinds } from "../store/kinds";
import { Store } from "../store/store";
import { snapshotKindOf } from "./kinds";

const allKinds: readonly Kind[] = Object.values(kinds);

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

export function publish(store: Store): SharedSnapshot {
  const content = store.readable();
  // It throws for values that cannot leave this thread.
  snapshotKindOf(store);
  const { kind, keys, values } = store;
  const handle = [
    "strcell",
    allKinds.indexOf(kind),
    Number(keys.isBytes),
    values.id,
    loadCrypto().randomUUID(),
  ].join(":");
  native.publish(content, handle);
  const dispose = (): void => native.withdraw(handle);
  return Object.freeze({ handle, dispose, [Symbol.dispose]: dispose });
}

/** The store that was published as `handle`, which must be of the same class as `wanted`. */
export function attached(handle: unknown, wanted: Kind, options: KeysOption | undefined): Store {
  const keys = keysOption(options);
  if (typeof handle !== "string")
    throw wrongType("handle", "the handle of a shared snapshot, a string", handle);
  const shared = native.attach(handle);
  if (shared === undefined) {
    throw codedError("ERR_DISPOSED", "the handle's snapshot has been disposed, or is not from this process");
  }
  const [, kindIndex, keyType, valueType] = handle.split(":").map(Number);
  const kind = allKinds[kindIndex];
  return new Store(shared, kind, { keys, values: valueCodecOf(valueType) }).filled((store) => {
    const actual = keyCodecOf(keyType === 1);
    if (kind.className !== wanted.className) {
      throw codedError(
        "ERR_INVALID_ARG_TYPE",
        `handle must be from ${wanted.className}; received one from ${kind.className}`,
      );
    }
    if (actual !== keys)
      throw codedError("ERR_INVALID_ARG_TYPE", `the shared ${kind.className} ${otherKeys(actual)}`);
    if (!kind.isShared) store.readOnlyReason = "because it is attached to a shared snapshot; edit a clone";
  });
}
