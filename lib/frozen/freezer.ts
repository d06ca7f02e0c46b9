import { native, type ReadingHandle, type SwitchHandle } from "../binding";
import { codedError } from "../checks/errors";
import type { Codecs } from "../codecs/options";
import { noValues } from "../codecs/values/none";
import { inBackground } from "../io/background";
import { consume } from "../io/consume";
import { replaces } from "../io/formats";
import type { ProgressOptions } from "../io/progress";
import { replaceInTurn } from "../io/replace-file";
import type { Turn } from "../io/turn";
import { adderTo, clear, emptyTable } from "../live/table/build";
import { kinds } from "../store/kinds";
import { type Source, withoutNulls } from "../store/source";
import type { Store } from "../store/store";
import { keysReplaced } from "./replaced";
import { permitted, type WriteSettings } from "./write-options";

/** Entries for a file. With `removes`, their keys are left out of it instead. */
export type Part = [source: Source, removes: boolean];

/** The numbers of keys. */
export interface Written {
  count: number;
  /** In the file that was replaced, if that is known. */
  before: number | undefined;
}

const chunkSize = 1 << 20;

/** One frozen file on its way to the disk. Whoever makes it disposes of its `handle`. */
export class Freezer {
  readonly handle: ReadingHandle;
  readonly #turn: Turn;
  readonly #codecs: Codecs;
  readonly #settings: WriteSettings;
  readonly #progress: ProgressOptions;
  /** The entries that have been added, of which some may repeat. */
  #added = 0;

  constructor(turn: Turn, codecs: Codecs, settings: WriteSettings, progress: ProgressOptions) {
    // A refusal should not wait until all has been read and sorted.
    replaces("frozen file", turn);
    const { ranked, maxMemory, tempDir } = settings;
    this.handle = native.readingIntoFrozen(
      codecs.keys.isBytes,
      codecs.values.id,
      ranked,
      maxMemory,
      permitted(tempDir),
    );
    this.#turn = turn;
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

  /** `addLast` runs once no other writer can change the file, so it may add the file's own entries. */
  async write(addLast?: () => Promise<void>): Promise<Written> {
    const finish = (): Promise<number> => this.#run((stop) => native.freezingFinish(this.handle, stop));
    // Without it, the other writers need not wait for the sort.
    const written: Written = { count: addLast ? 0 : await finish(), before: undefined };
    async function* content(freezer: Freezer): AsyncGenerator<Uint8Array, void> {
      written.before = keysReplaced(freezer.#turn);
      if (addLast) written.count = await addLast().then(finish);
      freezer.#requireSize(written);
      yield* freezer.#chunks(written.count);
    }
    await replaceInTurn(this.#turn, content(this), {
      signal: this.#progress.signal,
      readsTarget: addLast !== undefined,
    });
    return written;
  }

  #requireSize({ count, before = 0 }: Written): void {
    const { minSize } = this.#settings;
    if (count >= (minSize === "half" ? before / 2 : minSize)) return;
    const { path } = this.#turn;
    const limit =
      minSize === "half"
        ? `under half of its ${before}; minSize: 0 lifts that limit`
        : `and minSize asks for ${minSize}`;
    const message = `'${path}' was left as it is: it would have ${count} ${count === 1 ? "key" : "keys"}, ${limit}`;
    throw codedError("ERR_OUT_OF_RANGE", message, { path, option: "minSize" });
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
