import { readSync } from "node:fs";
import { parseArgs } from "node:util";
import { native } from "../binding";
import { classNameOf, type Kind, kinds } from "../collections/kinds";
import { loaded } from "../collections/snapshots/read";
import { mapped, valueTypeOf, withFile } from "../frozen/open";
import { type Command, UsageError } from "./command";

interface Content {
  kind: string;
  holdsBytes: boolean;
  count: number;
}

/** Both formats start with 8 bytes of magic and their version. A snapshot's kind and key type are next. */
const offsets = { version: 8, kind: 12, keyType: 13, end: 16 };

const details: Partial<Record<Kind, string>> = {
  [kinds.nullableVec]: ", nullable",
  [kinds.numberMap]: " with number values",
  [kinds.stringMap]: " with string values",
};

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
    const { kind, holdsBytes, count } = await verified(path, start);
    const version = start.readUInt32LE(offsets.version);
    console.log(
      `kind: ${kind}${holdsBytes ? ", keys of bytes" : ""}\nversion: ${version}\ncount: ${count}\nsize: ${size} bytes\nverified: yes`,
    );
  },
};

async function verifiedFrozen(path: string): Promise<Content> {
  const file = mapped(path);
  await native.frozenVerify(file, native.switchCreate());
  const values = valueTypeOf(file);
  return {
    kind: values === "none" ? "FrozenSet" : `FrozenMap with ${values} values`,
    holdsBytes: native.frozenHasByteKeys(file),
    count: native.entryCount(file),
  };
}

async function verifiedSnapshot(path: string, start: Buffer): Promise<Content> {
  const kind = start[offsets.kind] as Kind;
  const holdsBytes = start[offsets.keyType] !== 0;
  // The reader refuses a kind that has no class.
  const { handle } = await loaded(path, classNameOf(kind), holdsBytes ? { keys: "bytes" } : {});
  return {
    kind: `snapshot of ${classNameOf(kind)}${details[kind] ?? ""}`,
    holdsBytes,
    count: native.entryCount(handle),
  };
}
