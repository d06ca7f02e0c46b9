// In a process of its own, so that running out of heap ends only this side.
import { peakResident } from "../measure/memory";
import { digestOf, inByteOrder, readLinesInJs } from "../measure/plain-js";
import { report, serve } from "./messages";

void serve(({ path, encoding }) => {
  report({ status: "loading" });
  const start = performance.now();
  const lines = readLinesInJs(path, encoding);
  report({ status: `deduplicating ${lines.length.toLocaleString("en")} lines` });
  const distinct = [...new Set(lines)];
  report({ status: `sorting ${distinct.length.toLocaleString("en")} lines` });
  distinct.sort();
  const ms = performance.now() - start;
  const peakBytes = peakResident();
  report({ status: "checking" });
  const digest = digestOf(inByteOrder(distinct));
  return { lines: lines.length, distinct: distinct.length, digest, ms, peakBytes };
});
