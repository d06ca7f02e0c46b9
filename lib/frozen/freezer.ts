import { native, type ReadingHandle, type SwitchHandle } from "../binding";
import { codedError } from "../checks/errors";
import type { Codecs } from "../codecs/options";
import { noValues } from "../codecs/values/none";
import { inBackground } from "../io/background";
import { consume } from "../io/consume";
import type { ProgressOptions } from "../io/progress";
import { replaceFile } from "../io/replace-file";
import type { Turn } from "../io/turn";
import { adderTo, clear, emptyTable } from "../live/table/build";
import { kinds } from "../store/kinds";
import { type Source, withoutNulls } from "../store/source";
import type { Store } from "../store/store";
import { permitted, type WriteSettings } from "./write-options";

/** Entries for a file. With `removes`, their keys are left out of it instead. */
export type Part = [source: Source, removes: boolean];

const chunkSize = 1 << 20;

/** One frozen file on its way to the disk. Whoever makes it disposes of its `handle`. */
export class Freezer {
  readonly handle: ReadingHandle;
  readonly #codecs: Codecs;
  readonly #settings: WriteSettings;
  readonly #progress: ProgressOptions;
  /** The entries that have been added, of which some may repeat. */
  #added = 0;

  constructor(codecs: Codecs, settings: WriteSettings, progress: ProgressOptions) {
    const { ranked, maxMemory, tempDir } = settings;
    this.handle = native.readingIntoFrozen(
      codecs.keys.isBytes,
      codecs.values.id,
      ranked,
      maxMemory,
      permitted(tempDir),
    );
    this.#codecs = codecs;
    this.#settings = settings;
    this.#progress = progress;
  }

  async add([{ store, items, name }, removes]: Part): Promise<void> {
    if (store !== undefined) return this.#addStore(store, name, removes);
    const { onProgress, signal } = this.#progress;
    const codecs = removes ? { ...this.#codecs, values: noValues } : this.#codecs;
    const room = native.freezingRoom(this.handle);
    // A table, so that memory follows the distinct keys.
    const table = emptyTable(codecs.values === noValues ? kinds.set : kinds.map, codecs);
    try {
      await consume(items, name, signal, adderTo(table, { name, items }, codecs.repairs), async () => {
        onProgress?.({
          bytes: 0,
          totalBytes: undefined,
          lines: this.#added + native.tableSize(table.readable()),
        });
        if (native.memoryUsage(table.readable()) <= room) return;
        await this.#addStore(table, name, removes);
        clear(table);
      });
      await this.#addStore(table, name, removes);
    } finally {
      table.dispose();
    }
  }

  /** Gives the number of keys. The sources have been let go by then. */
  async finish(path: string): Promise<number> {
    const count = await this.#run((stop) => native.freezingFinish(this.handle, stop));
    const { minSize } = this.#settings;
    if (count >= minSize) return count;
    throw codedError(
      "ERR_OUT_OF_RANGE",
      `'${path}' was left as it is: it would have ${count} keys, and the minSize option asks for ${minSize}`,
    );
  }

  write(turn: Turn, count: number): Promise<void> {
    return replaceFile(turn, this.#chunks(count), this.#progress.signal);
  }

  /** `error`, with the folder and the cure if it is about a temporary file. */
  explained(error: unknown): unknown {
    const { tempDir } = this.#settings;
    if (!String(Object(error).message).endsWith("for a temporary file")) return error;
    const failure = error as Error;
    failure.message += ` in '${tempDir}'; name another folder with the tempDir option, or raise the maxMemory option`;
    return Object.assign(failure, { path: tempDir });
  }

  async #addStore(store: Store, name: string, removes: boolean): Promise<void> {
    this.#added = await this.#run((stop) =>
      native.freezingAdd(this.handle, withoutNulls(store, name), removes, stop),
    );
  }

  #run(start: (stop: SwitchHandle) => Promise<number>): Promise<number> {
    return inBackground(start, this.#progress.signal);
  }

  /** A chunk is valid until the next, which is fetched meanwhile. */
  async *#chunks(lines: number): AsyncGenerator<Uint8Array, void> {
    const totalBytes = native.freezingFileSize(this.handle);
    const buffer = Buffer.alloc(Math.min(chunkSize, totalBytes));
    const fetch = (offset: number): Promise<number> => {
      const job = this.#run((stop) => native.freezingFetch(this.handle, offset, buffer.length, stop));
      // If the write fails, nothing awaits it.
      job.catch(() => {});
      return job;
    };
    for (let bytes = 0, next = fetch(0); bytes < totalBytes; ) {
      await next;
      const size = native.freezingCopyOut(this.handle, buffer);
      if (size === 0) throw codedError("ERR_SYSTEM_ERROR", "the frozen file ended early");
      bytes += size;
      if (bytes < totalBytes) next = fetch(bytes);
      yield buffer.subarray(0, size);
      this.#progress.onProgress?.({ bytes, totalBytes, lines });
    }
  }
}
