import { native } from "../binding";
import type { Field } from "../lines/options";
import { intoCounts } from "../lines/targets";
import { StringMap } from "../live/table/string-map";
import { entryAt } from "../store/batches";
import type { Command } from "./command";
import { Input, type ReadingFlags, readingFlags } from "./input";
import { print, styleOf } from "./output";

export const count: Command<ReadingFlags & { sum?: Field; top?: number }> = {
  operands: "[FILE...]",
  details: "Each line has a count, a tab and the entry. With no FILE, or for -, it reads standard input.",
  flags: {
    sum: ["FIELD", "adds up this field for each entry, instead of counting"],
    top: ["N", "prints only the highest N"],
    ...readingFlags,
  },

  async run(files, { sum, top = Infinity, ...flags }) {
    const input = new Input({ ...flags, valueField: sum });
    const table = await input.read(files, intoCounts());
    const counts = new StringMap<number>(table);
    const { show, encoding } = styleOf(input.options);
    const lineOf = (position: number): string => {
      const entry = entryAt<string>(table, position);
      return `${rounded(counts.get(entry) as number)}\t${show(entry)}`;
    };
    // `top` would put all the entries in the JS heap at once.
    await print(native.tableTop(table.readable(), Math.min(top, counts.size)), lineOf, encoding);
    input.reportSkipped();
  },
};

/** The last bits of a sum such as 0.1 + 0.2 are noise. No other digit is dropped. */
function rounded(sum: number): number {
  const short = Number(sum.toPrecision(15));
  return !Number.isInteger(sum) && Math.abs(short - sum) <= Math.abs(sum) * Number.EPSILON ? short : sum;
}
