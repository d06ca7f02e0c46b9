// The command beside the shell's own tools, as whole processes. It needs GNU coreutils.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileOf } from "../data/files";
import { cachePath, projectRoot } from "../data/paths";
import { interleave, type Side, timed } from "../measure/interleave";
import { digestOfFile } from "../measure/plain-js";
import type { Group, Row } from "../suite/row";

const output = cachePath("commands.output");

/** Entries that tie come in either order, so only the counts are compared. */
const countsIn = (path: string): string => String(readFileSync(path, "utf8").match(/(?<=^ *)\d+/gm));

/** `LC_ALL=C` and room for all the lines are what make `sort` quickest. */
const jobs = [
  { ours: "uniq --sort", theirs: 'sort -u -S 2G "$FILE"', peer: "`sort -u`", answerOf: digestOfFile },
  {
    ours: "count --top 10",
    theirs: 'sort -S 2G "$FILE" | uniq -c | sort -rn -S 1G | head',
    peer: "`sort`, `uniq -c`, `sort -rn` and `head`",
    answerOf: countsIn,
  },
];

export const commands: Group = async ({ rounds, scale }) => {
  const { bin } = JSON.parse(readFileSync(join(projectRoot, "package.json"), "utf8"));
  const rows: Row[] = [];
  for (const job of jobs) {
    for (const name of ["words", "ids", "URLs"] as const) {
      const paths = { NODE: process.execPath, COMMAND: join(projectRoot, bin.strcell), OUTPUT: output };
      const env = { ...process.env, ...paths, FILE: await fileOf(name, scale), LC_ALL: "C" };
      const side =
        (script: string): Side<"ms"> =>
        async () => {
          const [, ms] = await timed(() => execFileSync("sh", ["-c", `${script} >"$OUTPUT"`], { env }));
          const answer = await job.answerOf(output);
          rmSync(output);
          return { answer, costs: { ms } };
        };
      const { ours, theirs } = await interleave(rounds, {
        ours: side(`"$NODE" "$COMMAND" ${job.ours} "$FILE"`),
        theirs: side(job.theirs),
      });
      rows.push({
        work: `\`strcell ${job.ours}\`, ${name}`,
        peer: job.peer,
        unit: "ms",
        ours: ours.ms,
        theirs: theirs.ms,
      });
    }
  }
  return { commands: { rows } };
};
