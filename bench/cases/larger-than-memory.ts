// Frozen files of far more keys than the memory that they are given. It needs about 30 GB of disk, and GNU sort.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { rmSync, statSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { Readable, Writable } from "node:stream";
import { FrozenSet } from "strcell";
import { url } from "../data/generators";
import { shortKeyChunks, urlChunks } from "../data/huge";
import { cachePath } from "../data/paths";
import { interleave, type Sample, timed } from "../measure/interleave";
import { peakResident } from "../measure/memory";
import { inOwnProcess } from "../measure/own-process";
import { digestOfFile } from "../measure/plain-js";
import type { GridRow, Group } from "../suite/row";

type Costs = Sample<"ms" | "peak" | "size">;

const [input, output] = ["input", "output"].map((name) => cachePath(`huge.${name}`));
const maxMemory = 256 << 20;

/** Before the file is opened, since its pages count as resident. */
const costsOf = (ms: number): Costs["costs"] => ({
  ms,
  peak: peakResident() / 1e6,
  size: statSync(output).size / 1e6,
});

export async function urlsWithStrcell(): Promise<Costs> {
  const [, ms] = await timed(() => FrozenSet.writeFromLines(output, input, { maxMemory }));
  const costs = costsOf(ms);
  const hash = createHash("sha1");
  await FrozenSet.open(output).writeLines(
    new Writable({ write: (chunk, _, done) => done(void hash.update(chunk)) }),
  );
  rmSync(output);
  return { answer: hash.digest("hex"), costs };
}

async function urlsWithGnuSort(): Promise<Costs> {
  const args = ["-u", "-S", "256M", "-T", dirname(output), "-o", output, input];
  const [, ms] = await timed(() => execFileSync("sort", args, { env: { ...process.env, LC_ALL: "C" } }));
  const answer = await digestOfFile(output);
  rmSync(output);
  return { answer, costs: { ms, peak: 0, size: 0 } };
}

/** The keys are made as they are read, and that is timed too. */
export async function shortKeys(count: number): Promise<Costs> {
  const source = Readable.from(shortKeyChunks(count), { objectMode: false });
  const [, ms] = await timed(() => FrozenSet.writeFromLines(output, source, { maxMemory, minSize: count }));
  const costs = costsOf(ms);
  rmSync(output);
  return { answer: count, costs };
}

export const largerThanMemory: Group = async ({ scale }) => {
  const folders = Array.from({ length: 32_000 }, (_, key) => url(key).replace(/\w+$/, ""));
  await writeFile(input, urlChunks(Math.round(1e8 * scale), folders));
  const { ours, theirs } = await interleave(1, {
    ours: () => inOwnProcess(__filename, urlsWithStrcell),
    theirs: urlsWithGnuSort,
  }).finally(() => rmSync(input));
  const short = inOwnProcess(__filename, shortKeys, Math.round(1e9 * scale)).costs;
  const row = (work: string, { ms, peak, size }: Costs["costs"]): GridRow => ({
    work,
    values: [ms, peak, size],
  });
  return {
    "larger-than-memory": {
      rows: [
        {
          work: "10^8 URLs",
          peer: "`sort -u -S 256M`",
          unit: "ms",
          ours: ours.ms,
          theirs: theirs.ms,
        },
      ],
    },
    "larger-than-memory-costs": {
      unit: ["ms", "MB", "MB"],
      headings: ["Time", "Peak of the process", "The file"],
      grid: [row("10^8 URLs", ours), row("10^9 keys of 8 bytes", short)],
    },
  };
};
