import { type Handle, native } from "../../binding";
import { allocateBytes } from "../../checks/js-heap";
import { chunksOf } from "../io/chunks";
import { pathArgument } from "../io/read-file";
import { replaceFile } from "../io/replace-file";
import type { Kind } from "../kinds";

export function serialized(storage: Handle, kind: Kind, holdsBytes: boolean): Uint8Array {
  const writer = native.snapshotWriterCreate(storage, kind, holdsBytes);
  try {
    const bytes = allocateBytes(native.snapshotSize(writer, storage), "the snapshot");
    native.snapshotWrite(writer, storage, bytes);
    return bytes;
  } finally {
    native.dispose(writer);
  }
}

export async function saveSnapshot(
  storage: Handle,
  kind: Kind,
  holdsBytes: boolean,
  path: unknown,
  signal: AbortSignal | undefined,
): Promise<void> {
  const target = pathArgument(path, "path");
  const frozen = native.clone(storage);
  try {
    const writer = native.snapshotWriterCreate(frozen, kind, holdsBytes);
    await replaceFile(
      target,
      chunksOf((out) => native.snapshotWrite(writer, frozen, out)),
      signal,
    );
  } finally {
    native.dispose(frozen);
  }
}
