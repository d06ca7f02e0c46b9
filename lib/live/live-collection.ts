import { cureForPending } from "../checks/arguments";
import { wrongType } from "../checks/errors";
import { optionsArgument } from "../checks/options";
import type { KeysOption } from "../codecs/keys";
import { type AbortOptions, signalArgument } from "../io/abort";
import type { FilePath } from "../io/read-file";
import type { DecodeOption, ReadLinesOptions } from "../lines/options";
import { publish, type SharedSnapshot } from "../snapshots/sharing";
import { saveSnapshot, serialized } from "../snapshots/write";
import { Collection, storeOf } from "../store/collection";
import { type CollectionStats, statsOf } from "../store/stats";

/** The options for reading lines into a collection. */
export type LineOptions<Keys> = ReadLinesOptions & DecodeOption & KeysOption<Keys>;

/** The base of the collections that can be edited, and so have snapshots to share and save. */
export abstract class LiveCollection extends Collection {
  /** How many of its keys are inline, and the bytes of each part. It reads no key. */
  stats(): CollectionStats {
    return statsOf(storeOf(this).readable());
  }

  /**
   * Takes a snapshot, in O(1), for other threads to `attach` to. Later edits do not change it: each
   * copies the pages that it touches.
   * @example
   * const shared = set.share();
   * worker.postMessage(shared.handle);
   */
  share(): SharedSnapshot {
    return publish(storeOf(this));
  }

  /** Its content as a snapshot, which `deserialize` opens on any platform and in any later release. */
  serialize(): Uint8Array<ArrayBuffer> {
    return serialized(storeOf(this));
  }

  /**
   * Streams a snapshot of its content, as that is now, to a file, which is replaced atomically. It may be
   * edited or disposed meanwhile.
   */
  async save(path: FilePath, options?: AbortOptions): Promise<void> {
    await saveSnapshot(storeOf(this), path, signalArgument(optionsArgument(options, ["signal"]).signal));
  }
}

/** Whether a constructor's first argument stands for options, and not for entries. */
export function areOptions(value: unknown): boolean {
  return typeof value === "object" && value !== null && !(Symbol.iterator in value) && !cureForPending(value);
}

/** The first argument of a constructor whose options come second. */
export function initialEntries(value: unknown, name: string): unknown {
  if (areOptions(value))
    throw wrongType(name, "an iterable object, or null with the options after it", value);
  return value ?? [];
}
