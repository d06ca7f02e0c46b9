// In a process of its own, so that running out of heap ends only this side.
import { peakResident } from "../measure/memory";
import { digestOf, inByteOrder, readLinesInJs } from "../measure/plain-js";
import { report, serve, stopwatch } from "./messages";

void serve(({ path, encoding }) => {
  report({ status: "loading" });
  const lap = stopwatch();
  const lines = readLinesInJs(path, encoding);
  const loadMs = lap();
  report({ status: `deduplicating ${lines.length.toLocaleString("en")} lines` });
  const distinct = [...new Set(lines)];
  const dedupeMs = lap();
  report({ status: `sorting ${distinct.length.toLocaleString("en")} lines` });
  distinct.sort();
  const sortMs = lap();
  const peakBytes = peakResident();
  report({ status: "checking" });
  const digest = digestOf(inByteOrder(distinct));
  return { lines: lines.length, distinct: distinct.length, digest, loadMs, dedupeMs, sortMs, peakBytes };
});
