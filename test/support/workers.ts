import { Worker } from "node:worker_threads";
import { built } from "./process";

/** Runs `job(strcell, data, parentPort)` in a worker. It is sent as source, so it sees no outer scope. */
export const startWorker = (job, workerData) =>
  new Worker(
    `const { parentPort, workerData } = require("node:worker_threads");
    (${job})(require(${JSON.stringify(built("index.js"))}), workerData, parentPort);`,
    { eval: true, workerData },
  );
