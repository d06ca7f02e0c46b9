import { native, type SnapshotReaderHandle } from "../../binding";
import { codedError } from "../../checks/errors";
import { bytesArgument } from "../../text/value";
import { Adoption } from "../adoption";
import { type AbortOptions, signalOption, unlessAborted } from "../io/abort";
import { inBackground } from "../io/background";
import { pathArgument, readFileInChunks } from "../io/read-file";
import { type ClassName, classNameOf, type Kind } from "../kinds";

/** Parsing a chunk holds up the event loop. */
const chunkSize = 256 << 10;

/** One read. Call `dispose` when done. */
class SnapshotReading {
  readonly #className: ClassName;
  #reader: SnapshotReaderHandle | undefined;
  #kind: Kind | undefined;

  constructor(className: ClassName) {
    this.#className = className;
  }

  feed(chunk: Uint8Array, totalSize: number | undefined): void {
    // Files under /proc claim to be empty.
    this.#reader ??= native.snapshotReaderCreate(totalSize || Infinity);
    this.#kind = (native.snapshotFeed(this.#reader, chunk) as Kind) || undefined;
    if (this.#kind === undefined || classNameOf(this.#kind) === this.#className) return;
    throw codedError(
      "ERR_BAD_SNAPSHOT",
      `the snapshot is for ${classNameOf(this.#kind)}, not ${this.#className}`,
    );
  }

  finish(): Adoption {
    this.#reader ??= native.snapshotReaderCreate(0);
    const finish = this.#className === "StringVec" ? native.snapshotFinishVec : native.snapshotFinishTable;
    return new Adoption(finish(this.#reader), this.#kind);
  }

  /** A table's index is built on other threads. */
  async finishAsync(signal: AbortSignal | undefined): Promise<Adoption> {
    const reader = this.#reader;
    if (reader === undefined || this.#className === "StringVec") return this.finish();
    return new Adoption(
      await inBackground((stop) => native.snapshotFinishTableAsync(reader, stop), signal),
      this.#kind,
    );
  }

  dispose(): void {
    if (this.#reader !== undefined) native.dispose(this.#reader);
  }
}

export function deserialized(bytes: unknown, className: ClassName): Adoption {
  const whole = bytesArgument(bytes, "bytes");
  const reading = new SnapshotReading(className);
  try {
    reading.feed(whole, whole.length);
    return reading.finish();
  } finally {
    reading.dispose();
  }
}

export async function loaded(path: unknown, className: ClassName, options?: AbortOptions): Promise<Adoption> {
  const signal = signalOption(options);
  const reading = new SnapshotReading(className);
  try {
    const read = readFileInChunks(pathArgument(path, "path"), chunkSize, (chunk, size) => {
      signal?.throwIfAborted();
      reading.feed(chunk, size);
    });
    await unlessAborted(read, signal);
    return await reading.finishAsync(signal);
  } finally {
    reading.dispose();
  }
}
