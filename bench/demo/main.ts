// `npm start`: loads, deduplicates and sorts a file with strcell and with plain JS, and compares them.
import { fork } from "node:child_process";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { serviceKey, writeKeys } from "../data/generators";
import { StatusLine } from "../measure/status-line";
import type { Job, Outcome, Report } from "./messages";

const usage = `usage: npm start -- [FILE] [--encoding LABEL] [--output FILE]

Loads FILE's lines, removes repeats and sorts them, with strcell and with plain JS.
Without FILE it uses a million generated keys.

  --encoding LABEL  FILE's encoding if it is not UTF-8, such as windows-1252
  --output FILE     where to write the result`;

/** Resolves to the outcome, or to the reason that there is none. */
function runSide(name: string, script: string, job: Job): Promise<Outcome | string> {
  const status = new StatusLine();
  const child = fork(join(__dirname, script), [JSON.stringify(job)], {
    stdio: ["inherit", "inherit", "pipe", "ipc"],
  });
  let result: Outcome | string | undefined;
  let errors = "";
  child.stderr?.on("data", (chunk) => {
    errors += chunk;
  });
  child.on("message", (message: Report) => {
    if ("status" in message) status.set(`${name}: ${message.status}`);
    else result = "outcome" in message ? message.outcome : message.error;
  });
  return new Promise((done) => {
    child.on("close", (code, signal) => {
      status.close();
      const cause = /out of memory/i.test(errors) ? "it ran out of heap" : /^\w*Error.*/m.exec(errors)?.[0];
      done(result ?? cause ?? `its process ended with ${signal ?? `status ${code}`}`);
    });
  });
}

function printTable(ours: Outcome, theirs: Outcome | undefined): void {
  const rows: [string, string, (outcome: Outcome) => number][] = [
    ["time", "ms", (outcome) => outcome.ms],
    ["peak memory", "MB", (outcome) => outcome.peakBytes / 1e6],
  ];
  const print = (name: string, ...cells: string[]): void =>
    console.log(name.padEnd(12) + cells.map((cell) => cell.padStart(14)).join(""));
  print("", "strcell", ...(theirs ? ["plain JS", "JS / strcell"] : []));
  for (const [name, unit, figure] of rows) {
    const shown = (outcome: Outcome): string => `${Math.round(figure(outcome)).toLocaleString("en")} ${unit}`;
    print(
      name,
      shown(ours),
      ...(theirs ? [shown(theirs), `${(figure(theirs) / figure(ours)).toFixed(1)}x`] : []),
    );
  }
}

async function compare(job: Job): Promise<void> {
  const ours = await runSide("strcell", "with-strcell.js", job);
  if (typeof ours === "string") throw new Error(ours);
  const overwritten = job.output === job.path;
  const theirs =
    statSync(job.path).isFile() && !overwritten
      ? await runSide("plain JS", "with-js.js", job)
      : "the input cannot be read a second time";
  const compared = typeof theirs === "string" ? undefined : theirs;
  if (compared && compared.digest !== ours.digest) {
    throw new Error("strcell and plain JS gave different results");
  }
  const lines = compared?.lines === undefined ? "" : `${compared.lines.toLocaleString("en")} lines, `;
  console.log(`${lines}${ours.distinct.toLocaleString("en")} distinct\n`);
  printTable(ours, compared);
  console.log(compared ? "\nBoth gave the same result." : `\nPlain JS did not finish: ${theirs}.`);
  console.log(`SHA-256: ${ours.digest}`);
  console.log(`libc: ${ours.libc}.`);
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      encoding: { type: "string" },
      output: { type: "string" },
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) return console.log(usage);
  if (positionals.length > 1) throw new Error(`expected one file, but got ${positionals.length}`);
  // npm runs scripts in the package's folder, not where it was typed.
  const typed = (path: string): string => resolve(process.env.INIT_CWD ?? ".", path);
  const job = {
    encoding: values.encoding,
    output: values.output === undefined ? undefined : typed(values.output),
  };
  if (positionals.length === 1) return compare({ ...job, path: typed(positionals[0]) });

  const folder = mkdtempSync(join(tmpdir(), "strcell-"));
  try {
    console.log("A million generated keys. For a file of your own: npm start -- FILE");
    writeKeys(join(folder, "keys.txt"), serviceKey, 1_000_000, 2_000_000);
    await compare({ ...job, path: join(folder, "keys.txt") });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

main().catch((error: Error) => {
  console.error(`strcell: ${error.message}`);
  process.exitCode = 1;
});
