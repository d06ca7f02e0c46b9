import { StringVec } from "strcell";
import { peakResident } from "../measure/memory";
import { digestOf } from "../measure/plain-js";
import { checkWithLibc } from "./libc";
import { report, serve, stopwatch } from "./messages";

void serve(async ({ path, encoding, output }) => {
  const lap = stopwatch();
  const keys = await StringVec.readLines(path, {
    encoding,
    onProgress: ({ bytes, totalBytes, lines }) => {
      const share = totalBytes ? `${Math.floor((100 * bytes) / totalBytes)}%, ` : "";
      report({ status: `loading: ${share}${lines.toLocaleString("en")} lines` });
    },
  });
  const loadMs = lap();
  const lines = keys.length;
  report({ status: `deduplicating ${lines.toLocaleString("en")} lines` });
  keys.dedupe();
  const dedupeMs = lap();
  report({ status: `sorting ${keys.length.toLocaleString("en")} lines` });
  keys.sort();
  const sortMs = lap();
  const peakBytes = peakResident();
  report({ status: "checking" });
  if (output !== undefined) await keys.writeLines(output);
  const libc = checkWithLibc(keys);
  return { lines, distinct: keys.length, digest: digestOf(keys), loadMs, dedupeMs, sortMs, peakBytes, libc };
});
