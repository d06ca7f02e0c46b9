// The file that is to replace another. Its name is fixed, and its writer holds a lock on it, so the writers of one
// target take turns across threads and processes. Only the holder of the lock may rename or remove it. One that nobody
// holds was left by a writer that died, and is removed rather than used, so it is never a link or another user's.
import { constants, promises as fs, unlinkSync } from "node:fs";
import { basename, dirname } from "node:path";
import { type Handle, native } from "../binding";
import { codedError } from "../checks/errors";
import { within } from "./destination";
import { afterFailure, held, ignoring, missing, patiently, polled } from "./failures";
import { nativeName } from "./formats";

const { O_CREAT, O_EXCL, O_NOFOLLOW, O_NONBLOCK, O_RDWR, O_WRONLY } = constants;

const removedOnExit = new Set<TemporaryFile>();

function removeAll(): void {
  for (const { name } of removedOnExit) {
    try {
      unlinkSync(name);
    } catch {
      // Nobody is left to tell, and a throw would change the exit code. The next writer removes it.
    }
  }
}

/** The name fits in 255 bytes. Targets that then share one only take turns needlessly. */
export function temporaryNameOf(target: string): string {
  return within(dirname(target), `.${basename(target).slice(0, 64).toWellFormed()}.strcell.tmp`);
}

/** Anyone can put a file in a folder such as /tmp, and could hold up the target's writers with it for ever. */
async function refuseStrangers({ name, file }: TemporaryFile, target: string): Promise<void> {
  const [{ uid }, folder, old] = await Promise.all([
    file.stat(),
    fs.stat(dirname(name)),
    fs.stat(target).catch(ignoring(missing)),
  ]);
  const isSticky = (folder.mode & 0o1000) !== 0;
  if (isSticky && ![0, old?.uid, folder.uid].includes(uid) && uid !== process.geteuid?.())
    throw codedError<string>(
      "EACCES",
      `'${target}' cannot be written: another user's '${name}' is in the way`,
      { path: target },
    );
}

function busy(path: string, name: string): Error {
  const problem = `'${path}' may have another writer, and its file system has no locks to wait on`;
  return codedError("ERR_BUSY", `${problem}; try again, or remove '${name}' if its writer was killed`, {
    path,
  });
}

export interface Waiting {
  signal?: AbortSignal | undefined;
  /** Whether the new content is made from the old, so that another write beside it would be lost. */
  readsTarget?: boolean;
}

export class TemporaryFile {
  #lock: Handle<"file lock"> | undefined;

  private constructor(
    readonly name: string,
    readonly file: fs.FileHandle,
  ) {}

  /** Waits for the other writers, and gives a new, empty file. `flags` are more for `open`. */
  static async take(
    target: string,
    flags: number,
    mode: number,
    { signal, readsTarget }: Waiting,
  ): Promise<TemporaryFile> {
    const name = temporaryNameOf(target);
    const open = async (path: string, how: number): Promise<TemporaryFile> =>
      new TemporaryFile(path, await fs.open(path, how, mode));
    const create = (path: string): Promise<TemporaryFile> => open(path, O_RDWR | O_CREAT | O_EXCL | flags);
    // Another user's is private until its writer has given it the target's access.
    const openOthers = (): Promise<TemporaryFile | undefined> =>
      patiently(["EACCES"], () => open(name, O_WRONLY | O_NOFOLLOW | O_NONBLOCK), signal).catch(
        ignoring(missing),
      );

    const attempt = async (): Promise<TemporaryFile | undefined> => {
      const own = await create(name).catch(ignoring(["EEXIST"]));
      const found = own ?? (await openOthers());
      if (found === undefined) return undefined;
      let isTaken = false;
      try {
        if (!own) await refuseStrangers(found, target);
        const lock = native.tryLockFile(found.file.fd, nativeName(name));
        if (lock === true) return undefined;
        if (lock === false && !own) {
          // With no locks, nothing tells whether its writer is alive.
          if (readsTarget) throw busy(target, name);
          return await create(`${name}.${crypto.randomUUID()}`);
        }
        found.#lock = lock || undefined;
        // Its last holder may have renamed or removed it since it was opened.
        if (!(await found.#hasItsName())) return undefined;
        isTaken = found === own;
        if (!isTaken) await fs.unlink(name);
        return own;
      } finally {
        if (!isTaken) await found.#close();
      }
    };
    const taken = await polled(() => patiently(held, attempt, signal), signal);
    if (removedOnExit.size === 0) process.on("exit", removeAll);
    removedOnExit.add(taken);
    return taken;
  }

  /** Renames it over `target`, and lets the next writer in. */
  async moveTo(target: string, signal: AbortSignal | undefined): Promise<void> {
    // From the rename on, the name may be the next writer's.
    this.#keepOnExit();
    if (!(await this.#hasItsName()))
      throw codedError("ERR_SYSTEM_ERROR", `'${this.name}' was removed while it was being written`, {
        path: target,
      });
    await patiently(held, () => fs.rename(this.name, target), signal);
    await this.#close();
  }

  /** Removes it, and never rejects. */
  async discard(): Promise<void> {
    this.#keepOnExit();
    const remove = async (): Promise<unknown> => (await this.#hasItsName()) && fs.unlink(this.name);
    await afterFailure(() => patiently(held, remove));
    await afterFailure(() => this.#close());
  }

  #close(): Promise<void> {
    if (this.#lock !== undefined) native.dispose(this.#lock);
    return this.file.close();
  }

  #keepOnExit(): void {
    removedOnExit.delete(this);
    if (removedOnExit.size === 0) process.off("exit", removeAll);
  }

  async #hasItsName(): Promise<boolean> {
    const named = await fs.lstat(this.name, { bigint: true }).catch(ignoring(missing));
    return named?.ino === (await this.file.stat({ bigint: true })).ino;
  }
}
