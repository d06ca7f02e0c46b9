import { readSync } from "node:fs";
import { parseArgs } from "node:util";
import { native } from "../binding";
import { noValues } from "../codecs/values/none";
import { mapped, withFile } from "../frozen/open";
import { inFile, settingsOf } from "../shared/open";
import { statsOf } from "../shared/stats";
import { contentOf } from "../snapshots/kinds";
import { loaded } from "../snapshots/read";
import { kinds } from "../store/kinds";
import type { Store } from "../store/store";
import { type Command, UsageError } from "./command";

/** All formats start with 8 bytes of magic and their version. A snapshot's kind and key type are next. */
const offsets = { version: 8, kind: 12, keyType: 13, end: 16 };

export const inspect: Command = {
  usage: "  strcell inspect FILE            describes a frozen file, a snapshot or a shared map",

  async run(args: string[]): Promise<void> {
    const { positionals } = parseArgs({ args, allowPositionals: true });
    if (positionals.length !== 1) throw new UsageError("inspect takes one FILE");
    const [path] = positionals;
    const start = Buffer.alloc(offsets.end);
    const size = withFile(path, (descriptor, fileSize) => {
      readSync(descriptor, start);
      return fileSize;
    });
    const [magic, version] = [start.toString("latin1", 0, 8), start.readUInt32LE(offsets.version)];
    if (magic === "\x89strshrd") return inFile(path).usedUp((map) => printShared(map, version));
    const verified = { "\x89strfrzn": verifiedFrozen, "\x89strcell": verifiedSnapshot }[magic];
    if (verified === undefined)
      throw new Error(
        `'${path}' is not a frozen file or a snapshot or a shared map, or its start is damaged`,
      );
    const store = await verified(path, start);
    console.log(
      `kind: ${verified === verifiedSnapshot ? "snapshot of " : ""}${described(store)}\nversion: ${version}\ncount: ${native.entryCount(store.readable())}\nsize: ${size} bytes\nverified: yes`,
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
  const file = mapped(path);
  await native.frozenVerify(file.readable(), native.switchCreate());
  return file;
}

function verifiedSnapshot(path: string, start: Buffer): Promise<Store> {
  // The reader refuses a kind that has no class.
  const kind = contentOf(start[offsets.kind])?.kind ?? kinds.set;
  return loaded(path, kind, start[offsets.keyType] !== 0 ? { keys: "bytes" } : {});
}
