import { StringVec } from "strcell";
import { peakResident } from "../measure/memory";
import { digestOf } from "../measure/plain-js";
import { checkWithLibc } from "./libc";
import { report, serve } from "./messages";

void serve(async ({ path, encoding, output }) => {
  const start = performance.now();
  const keys = await StringVec.readLines(path, {
    encoding,
    dedupe: true,
    sort: true,
    onProgress: ({ bytes, totalBytes, lines }) => {
      const share = totalBytes ? `${Math.floor((100 * bytes) / totalBytes)}%, ` : "";
      report({ status: `loading: ${share}${lines.toLocaleString("en")} lines` });
    },
  });
  const ms = performance.now() - start;
  const peakBytes = peakResident();
  report({ status: "checking" });
  if (output !== undefined) await keys.writeLines(output);
  const libc = checkWithLibc(keys);
  return { distinct: keys.length, digest: digestOf(keys), ms, peakBytes, libc };
});
