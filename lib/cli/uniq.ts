import { ignoring } from "../io/failures";
import { intoKeys, intoVec } from "../lines/targets";
import { StringSet } from "../live/table/string-set";
import { StringVec } from "../live/vec/string-vec";
import { kinds } from "../store/kinds";
import type { Command } from "./command";
import { Input, type ReadingFlags, readingFlags } from "./input";
import { print, styleOf } from "./output";
import { clearProgress } from "./progress-bar";

export const uniq: Command<ReadingFlags & { except?: string[] }> = {
  operands: "[FILE...]",
  details:
    "They come in the order in which they first occur. With no FILE, or for -, it reads standard input.",
  flags: {
    sort: ["", "prints them in byte order"],
    except: ["FILE", "leaves out the entries of FILE, read with the same flags; may be given again"],
    ...readingFlags,
  },

  async run(files, { sort = false, except, ...flags }) {
    const input = new Input(flags);
    const entries = except
      ? await remainder(input, files, except, sort)
      : new StringVec(await input.read(files, intoVec({ dedupe: true, sort })));
    await printAll(entries, input);
    input.reportSkipped();
  },
};

async function remainder(input: Input, files: string[], except: string[], sort: boolean): Promise<StringVec> {
  const unwanted = new StringSet(await input.readBeside(except, intoKeys(kinds.set)));
  const all = new StringSet(await input.read(files, intoKeys(kinds.set)));
  const entries = StringVec.from(all.difference(unwanted), {
    keys: input.options.keys,
  } as never) as StringVec;
  return sort ? entries.sort() : entries;
}

/** Where each can be printed as it is, the addon writes them, with no JS strings. */
async function printAll(entries: StringVec, { options }: Input): Promise<void> {
  clearProgress();
  // `writeLines` puts a byte-order mark before an entry that starts with one.
  const isPlain =
    !process.stdout.isTTY && options.keys !== "bytes" && entries.findAll({ prefix: "\ufeff" }).length === 0;
  // It checks them all before it writes any.
  const isDone =
    isPlain && (await entries.writeLines(process.stdout).then(() => true, ignoring(["ERR_NOT_A_LINE"])));
  const { show, encoding } = styleOf(options);
  if (!isDone) await print(entries, show, encoding);
}
