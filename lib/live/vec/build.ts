// Making the store of a vector from any source.
import { native } from "../../binding";
import { postNumber } from "../../binding/mailbox";
import { flagArgument } from "../../checks/arguments";
import { postContent } from "../../codecs/keys";
import type { Codecs } from "../../codecs/options";
import { inBackground } from "../../io/background";
import { consume } from "../../io/consume";
import { type Kind, kinds } from "../../store/kinds";
import { itemsOf, type Source, withoutNulls, withSnapshotOf } from "../../store/source";
import { Store } from "../../store/store";

export function vecKind(nullable: unknown): Kind {
  return flagArgument(nullable, "options.nullable") ? kinds.nullableVec : kinds.vec;
}

export function append(vec: Store, entry: unknown, name: string, repairs = vec.repairs): void {
  if (entry === null && vec.kind === kinds.nullableVec) {
    native.vecPushNull(vec.writable());
  } else {
    const key = vec.postable(entry, name, repairs);
    native.vecPush(vec.slotToWrite(), postContent(1, key));
  }
}

export function replaceAt(vec: Store, index: number, entry: unknown): void {
  if (entry === null && vec.kind === kinds.nullableVec) {
    native.vecSetNull(vec.writable(), index);
  } else {
    const key = vec.postable(entry, "text");
    native.vecSet(vec.slotToWrite(), postNumber(1, index), postContent(2, key));
  }
}

/** Appends all of `entries` or, if that throws, none. */
export function appendAll(vec: Store, entries: unknown[]): void {
  const length = native.vecLength(vec.writable());
  try {
    for (const entry of entries) append(vec, entry, "text");
  } catch (error) {
    native.vecTruncate(vec.writable(), length);
    throw error;
  }
}

export function vecOf(source: Source, kind: Kind, codecs: Codecs): Store {
  const { store, name } = source;
  if (store?.kind.form === "list") {
    if (kind !== kinds.nullableVec) withoutNulls(store, name);
    return store.copy(kind);
  }
  if (store !== undefined) return new Store(native.vecOfKeys(store.readable()), kind, codecs);
  const place = `each of ${name}`;
  return new Store(native.vecCreate(), kind, codecs).filled((vec) => {
    for (const item of itemsOf(source)) append(vec, item, place, codecs.repairs);
  });
}

/** The same, while the event loop goes on. */
export function vecOfAsync(given: Source, kind: Kind, codecs: Codecs, signal?: AbortSignal): Promise<Store> {
  return withSnapshotOf(given, async (source) => {
    const { store, name } = source;
    if (store?.kind.form === "list") return vecOf(source, kind, codecs);
    if (store !== undefined)
      return new Store(
        await inBackground((stop) => native.vecOfKeys(store.readable(), stop), signal),
        kind,
        codecs,
      );
    const place = `each of ${name}`;
    return new Store(native.vecCreate(), kind, codecs).filledAsync((vec) =>
      consume(source.items, name, signal, (item) => append(vec, item, place, codecs.repairs)),
    );
  });
}
