// A temporary file that leaves nothing behind. On Linux it has no name, so the system frees it however its writer
// ends. Elsewhere it is removed on exit, or failing that by the next writer in its folder.
import { constants, existsSync, unlinkSync } from "node:fs";
import { type FileHandle, open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { native } from "../binding";
import { afterFailure, held, ignoring, patiently, unsupported } from "./failures";
import { clearLeftovers, temporaryNameIn } from "./leftovers";

export interface TemporaryOptions {
  /** The default is 0o600. */
  mode?: number;
  /** More flags for `open`. */
  flags?: number;
  /** Whether it must have a name from the start. */
  named?: boolean;
}

/** Node does not define it. Its first part is the same on every processor that Node runs on. */
const O_TMPFILE = 0o20000000 | constants.O_DIRECTORY;

/** The addon names such a file unseen by a runtime's permissions, so there is none where those may apply. */
function mayBeUnnamed(): boolean {
  const isConfined = process.permission !== undefined || "Deno" in globalThis;
  return process.platform === "linux" && !isConfined && existsSync("/proc/self/fd");
}

const removedOnExit = new Set<string>();

function removeAll(): void {
  for (const name of removedOnExit) {
    try {
      unlinkSync(name);
    } catch {
      // Nobody is left to tell, and a throw would change the exit code. A later writer clears it up.
    }
  }
}

/** Calls `use` with an empty file in the folder of `path`, open to read and write, and removes it afterwards. */
export async function withTemporaryFile<Result>(
  path: string,
  options: TemporaryOptions,
  use: (temporary: TemporaryFile) => Promise<Result>,
): Promise<Result> {
  const folder = dirname(path);
  await clearLeftovers(folder);
  const turn = native.turnTake("");
  const name = temporaryNameIn(folder, turn);
  if (removedOnExit.size === 0) process.on("exit", removeAll);
  removedOnExit.add(name);
  try {
    const temporary = await TemporaryFile.open(name, options);
    const result = await use(temporary).catch(async (error: unknown) => {
      await afterFailure(() => temporary.remove());
      throw error;
    });
    await temporary.remove();
    return result;
  } finally {
    native.turnEnd(turn);
    removedOnExit.delete(name);
    if (removedOnExit.size === 0) process.off("exit", removeAll);
  }
}

export class TemporaryFile {
  private constructor(
    readonly file: FileHandle,
    private readonly reserved: string,
    private isNamed: boolean,
  ) {}

  static async open(
    name: string,
    { mode = 0o600, flags = 0, named }: TemporaryOptions,
  ): Promise<TemporaryFile> {
    const { O_CREAT, O_EXCL, O_RDWR } = constants;
    if (!named && mayBeUnnamed()) {
      // A kernel that does not know the flag gives EISDIR. If the folder is at fault, the next call says so.
      const refusals = [...unsupported, "EACCES", "EINVAL", "EISDIR", "ENOENT", "ENOTDIR", "EPERM"];
      const file = await open(dirname(name), O_TMPFILE | O_RDWR | flags, mode).catch(ignoring(refusals));
      if (file) return new TemporaryFile(file, name, false);
    }
    return new TemporaryFile(await open(name, O_CREAT | O_EXCL | O_RDWR | flags, mode), name, true);
  }

  get name(): string | undefined {
    return this.isNamed ? this.reserved : undefined;
  }

  /** Renames it over `target`. False, with nothing changed, if it has no name and the system will not give it one. */
  async moveTo(target: string, signal: AbortSignal | undefined): Promise<boolean> {
    // Some network drives report a failed write only on closing, or cannot rename an open file.
    if (this.isNamed) await this.file.close();
    // A link cannot replace a file. The rename starts in the same tick, so little can come between the two.
    else this.isNamed = native.nameFile(this.file.fd, Buffer.from(this.reserved));
    if (!this.isNamed) return false;
    await patiently(held, () => rename(this.reserved, target), signal);
    this.isNamed = false;
    return true;
  }

  async remove(): Promise<void> {
    try {
      if (this.file.fd !== -1) await this.file.close();
    } finally {
      if (this.isNamed) await patiently(held, () => rm(this.reserved, { force: true }));
    }
  }
}
