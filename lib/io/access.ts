// Who may read and write a file, carried over to the file that replaces it.
import { constants, type Stats } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { native } from "../binding";
import { warnOnce } from "../checks/warnings";

export interface Access {
  status: Stats;
  list: Uint8Array;
}

/** Throws, as `fs.writeFile` would, if this process may not write the file. */
export async function accessOf(path: string): Promise<Access> {
  const file = await open(path, constants.O_WRONLY);
  try {
    return { status: await file.stat(), list: native.accessListOf(file.fd) };
  } finally {
    await file.close();
  }
}

/** `file` is private so far. Where it cannot have the same access, it gets less. */
export async function grant(file: FileHandle, { status, list }: Access, path: string): Promise<void> {
  // Only root may give a file away, but any member may give it to a group. Some file systems have neither.
  await file
    .chown(status.uid, status.gid)
    .catch(() => file.chown(-1, status.gid))
    .catch(() => {});
  const keepsGroup = (await file.stat()).gid === status.gid;
  const keepsList = (keepsGroup || list.length === 0) && native.setAccessList(file.fd, list);
  const mode = status.mode & 0o777;
  const forBoth = mode & (mode >> 3) & 0o7;
  let granted = keepsGroup ? mode : (mode & 0o700) | (forBoth << 3) | forBoth;
  if (!keepsList) granted = mode & 0o700;
  if (granted !== mode) {
    warnOnce(
      `'${path}' could not keep its ${keepsGroup ? "access list" : "group"}, so its mode is now ${granted.toString(8)}`,
    );
  }
  await file.chmod(granted).catch(() => {});
}
