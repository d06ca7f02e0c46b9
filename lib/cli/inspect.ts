import { native } from "../binding";
import { noValues } from "../codecs/values/none";
import { frozenAt } from "../frozen/open";
import { inFile, settingsOf } from "../shared/open";
import { statsOf } from "../shared/stats";
import { contentOf } from "../snapshots/kinds";
import { loaded } from "../snapshots/read";
import { kinds } from "../store/kinds";
import type { Store } from "../store/store";
import { type Command, UsageError } from "./command";
import { identified } from "./stored-file";

/** A snapshot's kind and key type follow the version. */
const offsets = { version: 8, kind: 12, keyType: 13 };

export const inspect: Command = {
  operands: "FILE",
  details: "It fails if the file is damaged. A shared map may be in use.",
  flags: {},

  async run([path, ...rest]) {
    if (path === undefined || rest.length > 0) throw new UsageError("inspect takes one FILE");
    const { format, start, size } = identified(path, ["frozen file", "snapshot", "shared map"]);
    const version = start.readUInt32LE(offsets.version);
    if (format === "shared map") return inFile(path).usedUp((map) => printShared(map, version));
    const store = await (format === "snapshot" ? verifiedSnapshot(path, start) : verifiedFrozen(path));
    console.log(
      `kind: ${format === "snapshot" ? "snapshot of " : ""}${described(store)}\nversion: ${version}\ncount: ${native.entryCount(store.readable())}\nsize: ${size} bytes\nverified: yes`,
    );
  },
};

/** It may be in use. If it is not, opening it has verified it. */
function printShared(map: Store, version: number): void {
  const { maxBytes, ttl, whenFull } = settingsOf(map);
  const facts = {
    kind: described(map),
    version,
    maxBytes,
    ttl: ttl === Infinity ? "none" : `${ttl} ms`,
    whenFull,
    ...statsOf(map),
  };
  for (const [name, value] of Object.entries(facts)) console.log(`${name}: ${value}`);
}

function described({ kind, keys, values }: Store): string {
  return [
    kind.className,
    values === noValues ? "" : ` with ${values.name} values`,
    kind === kinds.nullableVec ? ", nullable" : "",
    keys.isBytes ? ", keys of bytes" : "",
  ].join("");
}

async function verifiedFrozen(path: string): Promise<Store> {
  const file = frozenAt(path);
  await native.frozenVerify(file.readable(), native.switchCreate());
  return file;
}

function verifiedSnapshot(path: string, start: Buffer): Promise<Store> {
  // The reader refuses a kind that has no class.
  const kind = contentOf(start[offsets.kind])?.kind ?? kinds.set;
  return loaded(path, kind, start[offsets.keyType] !== 0 ? { keys: "bytes" } : {});
}
