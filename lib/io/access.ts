// Who may read and write a file, carried over to the file that replaces it.
import { constants, type Stats } from "node:fs";
import { chmod, chown, open } from "node:fs/promises";
import { native } from "../binding";
import { warn } from "../checks/warnings";
import { denied, hasCode, ignoring, patiently, unsupported } from "./failures";
import type { TemporaryFile } from "./temporary-file";

export interface Access {
  status: Stats;
  list: Uint8Array;
}

/** Throws, as `fs.writeFile` would, if this process may not write the file. */
export async function accessOf(path: string): Promise<Access> {
  const file = await patiently(["EBUSY"], () => open(path, constants.O_WRONLY));
  try {
    return { status: await file.stat(), list: native.accessListOf(file.fd) };
  } finally {
    await file.close();
  }
}

/** Some file systems have no owners or modes. `EINVAL` is for an id that this user namespace does not map. */
const cannotChange = ["EACCES", "EINVAL", "EPERM", ...unsupported, ...denied];

/** The file is private so far. Where it cannot have the same access, it gets less. */
export async function grant(
  { file, name }: TemporaryFile,
  { status, list }: Access,
  path: string,
): Promise<void> {
  // Node's permission model refuses these calls on a descriptor, and allows them on a path that it has granted.
  const change = (
    byDescriptor: Promise<void>,
    byName: (name: string) => Promise<void>,
  ): Promise<boolean | undefined> =>
    byDescriptor
      .catch((error: unknown) => {
        if (name === undefined || !hasCode(error, denied)) throw error;
        return byName(name);
      })
      .then(() => true, ignoring(cannotChange));
  const giveTo = (uid: number): Promise<boolean | undefined> =>
    change(file.chown(uid, status.gid), (name) => chown(name, uid, status.gid));

  const fresh = await file.stat();
  // Only root may give a file away, but any member may give it to a group.
  if (fresh.uid === status.uid || !(await giveTo(status.uid))) {
    if (fresh.gid !== status.gid) await giveTo(-1);
  }
  const keepsGroup = (await file.stat()).gid === status.gid;
  const keepsList = (keepsGroup || list.length === 0) && native.setAccessList(file.fd, list);
  const mode = status.mode & 0o777;
  const forBoth = mode & (mode >> 3) & 0o7;
  let granted = keepsGroup ? mode : (mode & 0o700) | (forBoth << 3) | forBoth;
  if (!keepsList) granted = mode & 0o700;
  if (!(await change(file.chmod(granted), (name) => chmod(name, granted)))) {
    const actual = (await file.stat()).mode & 0o777;
    if (actual !== mode) warn(`'${path}' could not keep its mode, which is now ${actual.toString(8)}`);
  } else if (granted !== mode) {
    warn(
      `'${path}' could not keep its ${keepsGroup ? "access list" : "group"}, so its mode is now ${granted.toString(8)}`,
    );
  }
}
