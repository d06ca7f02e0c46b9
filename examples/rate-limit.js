// An Express app on node:cluster that admits 100 requests a window from each client, whichever worker answers.
// Kill a worker, or all of the app, and the counts stay.
//
//   npm install express express-rate-limit
//   node examples/rate-limit.js FILE [PORT] [WINDOW_MS]
const cluster = require("node:cluster");
const { SharedMap } = require("strcell");
const { RateLimitStore } = require("strcell/stores");

const [path, port = "8080", windowMs = "60000"] = process.argv.slice(2);
const workers = 3;

function supervise() {
  // Each worker accepts for itself, so no connection is on its way to one that has been killed.
  cluster.schedulingPolicy = cluster.SCHED_NONE;
  const started = new WeakSet();
  cluster.on("listening", (worker, address) => {
    started.add(worker);
    console.log(`worker ${worker.process.pid} serves http://127.0.0.1:${address.port}`);
  });
  cluster.on("exit", (worker, _code, signal) => {
    // One that failed to start would only fail again.
    if (signal !== null || started.has(worker)) cluster.fork();
    else process.exitCode = 1;
  });
  for (let count = 0; count < workers; count++) cluster.fork();
}

function serve() {
  const express = require("express");
  const { rateLimit } = require("express-rate-limit");

  const hits = SharedMap.open(path, {
    values: "number",
    maxBytes: 16 << 20,
    whenFull: "evict",
    whenUnsound: "reset",
  });
  const app = express();
  app.use(rateLimit({ windowMs: Number(windowMs), limit: 100, store: new RateLimitStore(hits) }));
  app.get("/", (request, response) => response.json({ used: request.rateLimit.used, worker: process.pid }));
  app.listen(Number(port), "127.0.0.1", (error) => {
    if (error) throw error;
  });
}

if (path === undefined) {
  console.error("usage: node examples/rate-limit.js FILE [PORT] [WINDOW_MS]");
  process.exitCode = 2;
} else if (cluster.isPrimary) supervise();
else serve();
