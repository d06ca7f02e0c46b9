import { type Handle, native } from "../binding";
import { allocateBytes } from "../checks/js-heap";
import { chunksOf } from "../io/chunks";
import { pathArgument } from "../io/read-file";
import { replaceFile } from "../io/replace-file";
import type { Store } from "../store/store";
import { snapshotKindOf } from "./kinds";

function writerOf(store: Store): Handle<"snapshot writer"> {
  return native.snapshotWriterCreate(store.readable(), snapshotKindOf(store), store.keys.isBytes);
}

export function serialized(store: Store): Uint8Array<ArrayBuffer> {
  const writer = writerOf(store);
  try {
    const bytes = allocateBytes(native.snapshotSize(writer, store.readable()), "the snapshot");
    native.snapshotWrite(writer, store.readable(), bytes);
    return bytes;
  } finally {
    native.dispose(writer);
  }
}

export async function saveSnapshot(
  store: Store,
  path: unknown,
  signal: AbortSignal | undefined,
): Promise<void> {
  const writer = writerOf(store);
  const target = pathArgument(path, "path");
  const content = native.clone(store.readable());
  try {
    const chunks = chunksOf((out) => native.snapshotWrite(writer, content, out));
    await replaceFile(target, chunks, { signal });
  } finally {
    native.dispose(content);
    native.dispose(writer);
  }
}
