import { parentPort, workerData } from "node:worker_threads";
import { StringSet } from "strcell";

parentPort.postMessage(StringSet.attach(workerData).size);
