import { FrozenMap } from "../frozen/frozen-map";
import { FrozenSet } from "../frozen/frozen-set";
import { frozenAt } from "../frozen/open";
import { inFile } from "../shared/open";
import { SharedMap } from "../shared/shared-map";
import { kinds } from "../store/kinds";
import type { Store } from "../store/store";
import { type Command, UsageError } from "./command";
import { inJson, print, shown } from "./output";
import { identified, keyFor } from "./stored-file";

export const list: Command<{ prefix?: string }> = {
  operands: "FILE",
  details:
    "A map's keys each have a tab and their value. A frozen file's are in order, and a shared map's in none.",
  flags: { prefix: ["TEXT", "prints only the keys that start with TEXT, which for keys of bytes is hex"] },

  async run([path, ...rest], options) {
    if (path === undefined || rest.length > 0) throw new UsageError("list takes one FILE");
    const isShared = identified(path, ["frozen file", "shared map"]).format === "shared map";
    const store = isShared ? inFile(path) : frozenAt(path);
    const prefix = keyFor(store, options.prefix ?? "");
    const keys = { keys: store.keys.isBytes ? "bytes" : undefined } as never;
    // Text that starts with a quote is in JSON too, so that no two keys look alike.
    if (store.kind === kinds.frozenSet)
      return print(FrozenSet.open(path, keys).keys({ prefix: prefix as never }), (key) =>
        shown(key, /^"|[\n\r]/),
      );
    const cell = (item: unknown): string => shown(item, /^"|[\t\n\r]/);
    const valueCell = store.values.name === "json" ? inJson : cell;
    const entries = isShared
      ? sharedEntries(store, prefix)
      : FrozenMap.open(path, keys).entries({ prefix: prefix as never });
    await print<[unknown, unknown]>(entries, ([key, value]) => `${cell(key)}\t${valueCell(value)}`);
    store.dispose();
  },
};

function* sharedEntries(map: Store, prefix: string | Uint8Array): Generator<[unknown, unknown], void> {
  const start = Buffer.from(prefix);
  for (const entry of new SharedMap(map))
    if (start.equals(Buffer.from(entry[0]).subarray(0, start.length))) yield entry;
}
