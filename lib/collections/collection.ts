import { codedError } from "../checks/errors";
import { type AbortOptions, signalOption } from "./io/abort";
import type { FilePath } from "./io/read-file";
import type { Kind } from "./kinds";
import { holdsBytes, kindOf, NativeCollection, readable } from "./native-collection";
import { publish, type SharedSnapshot } from "./sharing";
import { saveSnapshot, serialized } from "./snapshots/write";
import { type CollectionStats, statsOf } from "./stats";

/** The base of the collections that can be edited, and so have snapshots to share and save. */
export abstract class Collection extends NativeCollection {
  /** How many of its keys are inline, and the bytes of each part. It reads no key. */
  stats(): CollectionStats {
    return statsOf(readable(this));
  }

  /**
   * Takes a snapshot, in O(1), for other threads to `attach` to. Later edits do not change it: each
   * copies the pages that it touches.
   * @example
   * const shared = set.share();
   * worker.postMessage(shared.handle);
   */
  share(): SharedSnapshot {
    return publish(readable(this), offHeapKind(this), holdsBytes(this));
  }

  /** Its content as a snapshot, which `deserialize` opens on any platform and in any later release. */
  serialize(): Uint8Array {
    return serialized(readable(this), offHeapKind(this), holdsBytes(this));
  }

  /**
   * Streams a snapshot of its content, as that is now, to a file, which is replaced atomically. It may be
   * edited or disposed meanwhile.
   */
  async save(path: FilePath, options?: AbortOptions): Promise<void> {
    await saveSnapshot(readable(this), offHeapKind(this), holdsBytes(this), path, signalOption(options));
  }
}

function offHeapKind(collection: Collection): Kind {
  const kind = kindOf(collection);
  if (kind !== undefined) return kind;
  throw codedError(
    "ERR_INVALID_ARG_TYPE",
    'a StringMap of JS values cannot leave this thread; make it with { values: "number" } or { values: "string" }',
  );
}
