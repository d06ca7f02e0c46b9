import { readSync } from "node:fs";
import { parseArgs } from "node:util";
import { native } from "../binding";
import { noValues } from "../codecs/values/none";
import { contentOf } from "../formats/snapshots/kinds";
import { loaded } from "../formats/snapshots/read";
import { mapped, withFile } from "../frozen/open";
import { kinds } from "../store/kinds";
import type { Store } from "../store/store";
import { type Command, UsageError } from "./command";

/** Both formats start with 8 bytes of magic and their version. A snapshot's kind and key type are next. */
const offsets = { version: 8, kind: 12, keyType: 13, end: 16 };

export const inspect: Command = {
  usage: "  strcell inspect FILE          verifies a frozen file or a snapshot, and describes it",

  async run(args: string[]): Promise<void> {
    const { positionals } = parseArgs({ args, allowPositionals: true });
    if (positionals.length !== 1) throw new UsageError("inspect takes one FILE");
    const [path] = positionals;
    const start = Buffer.alloc(offsets.end);
    const size = withFile(path, (descriptor, fileSize) => {
      readSync(descriptor, start);
      return fileSize;
    });
    const verified = { "\x89strfrzn": verifiedFrozen, "\x89strcell": verifiedSnapshot }[
      start.toString("latin1", 0, 8)
    ];
    if (verified === undefined)
      throw new Error(`'${path}' is not a frozen file or a snapshot, or its start is damaged`);
    const store = await verified(path, start);
    const version = start.readUInt32LE(offsets.version);
    console.log(
      `kind: ${verified === verifiedSnapshot ? "snapshot of " : ""}${described(store)}\nversion: ${version}\ncount: ${native.entryCount(store.readable())}\nsize: ${size} bytes\nverified: yes`,
    );
  },
};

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
