// Who may read and write a file, carried over to the file that replaces it.
import { constants, promises as fs } from "node:fs";
import { native } from "../binding";
import { warn } from "../checks/warnings";
import { denied, held, ignoring, isAmong, missing, patiently, unsupported } from "./failures";
import type { TemporaryFile } from "./temporary-file";

/** Some file systems have no owners or modes. `EINVAL` is for an id that this user namespace does not map. */
const cannotChange = ["EACCES", "EINVAL", "EPERM", ...unsupported, ...denied];

/**
 * Gives a private file the access of the one at `path`, if there is one, and less where it cannot have the same.
 * Throws, as `fs.writeFile` would, if this process may not write that file.
 */
export async function copyAccess(path: string, { file, name }: TemporaryFile): Promise<void> {
  const busy = held.filter((code) => code === "EBUSY");
  const old = await patiently(busy, () => fs.open(path, constants.O_WRONLY)).catch(ignoring(missing));
  if (old === undefined) return;
  const [status, list] = await old
    .stat()
    .then((found) => [found, native.accessListOf(old.fd)] as const)
    .finally(() => old.close());

  // Node's permission model refuses these calls on a descriptor, and allows them on a path that it has granted.
  const change = (byDescriptor: Promise<void>, byName: () => Promise<void>): Promise<boolean | undefined> =>
    byDescriptor
      .catch((error: unknown) => {
        if (!isAmong(error, denied)) throw error;
        return byName();
      })
      .then(() => true, ignoring(cannotChange));
  const giveTo = (uid: number): Promise<boolean | undefined> =>
    change(file.chown(uid, status.gid), () => fs.lchown(name, uid, status.gid));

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
  if (!(await change(file.chmod(granted), () => fs.chmod(name, granted)))) {
    const actual = (await file.stat()).mode & 0o777;
    if (actual !== mode) warn(`'${path}' could not keep its mode, which is now ${actual.toString(8)}`);
  } else if (granted !== mode) {
    warn(
      `'${path}' could not keep its ${keepsGroup ? "access list" : "group"}, so its mode is now ${granted.toString(8)}`,
    );
  }
}
