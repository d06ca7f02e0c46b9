// An Express service on node:cluster with logins, rate limits and a cache, and no other server.
// Kill a worker, or all of the service, and all three stay right.
//
//   npm install express express-rate-limit express-session
//   PASSWORD=... node examples/service.js FOLDER [PORT]
//
//   POST /login           takes { user, password }; an address gets 5 wrong tries an hour
//   POST /logout
//   GET  /reports/NAME    needs a login; a user gets 100 an hour, and each report is made once in ten minutes
const cluster = require("node:cluster");
const { createHash, randomBytes, timingSafeEqual } = require("node:crypto");
const { mkdirSync } = require("node:fs");
const { join } = require("node:path");
const { setTimeout } = require("node:timers/promises");
const { SharedMap } = require("strcell");
const { RateLimitStore, sessionStore } = require("strcell/stores");

const [folder, port = "8080"] = process.argv.slice(2);
const workers = 3;
const hour = 3_600_000;

/** Stands for your table of users. Here, all have one password. */
function isPasswordOf(user, password) {
  if (typeof user !== "string" || user === "" || typeof password !== "string") return false;
  const digest = (text) => createHash("sha256").update(text).digest();
  return timingSafeEqual(digest(password), digest(process.env.PASSWORD));
}

/** Stands for a slow query. */
async function makeReport(name) {
  console.log(`worker ${process.pid} makes ${JSON.stringify(name)}`);
  await setTimeout(Number(process.env.REPORT_MS ?? 500));
  return { name, madeBy: process.pid, madeAt: Date.now() };
}

function serve() {
  const express = require("express");
  const { rateLimit } = require("express-rate-limit");
  const session = require("express-session");

  // Each has its own map, so that a flood of clients or reports cannot push out a login.
  const open = (name, options) =>
    SharedMap.open(join(folder, name), { maxBytes: 8 << 20, whenUnsound: "reset", ...options });
  const logins = open("logins", { values: "string" });
  const hits = open("hits", { values: "number", whenFull: "evict" });
  const cache = open("cache", { values: "json", whenFull: "evict" });

  // The first worker chooses the secret that signs the cookies, and it lasts as long as the logins do.
  logins.setIfAbsent("secret", randomBytes(32).toString("hex"));
  const limit = (options) => rateLimit({ windowMs: hour, store: new RateLimitStore(hits), ...options });

  const app = express();
  app.use(
    session({
      store: sessionStore(logins, session),
      secret: logins.get("secret"),
      cookie: { maxAge: 8 * hour, sameSite: "lax", secure: "auto" },
      resave: false,
      saveUninitialized: false,
    }),
  );

  const limitTries = limit({ limit: 5, skipSuccessfulRequests: true });
  app.post("/login", limitTries, express.json({ limit: "1kb" }), (request, response, next) => {
    const { user, password } = request.body ?? {};
    if (!isPasswordOf(user, password)) return response.sendStatus(401);
    request.session.regenerate((error) => {
      if (error) return next(error);
      request.session.user = user;
      // Saved before the answer, so that a client that has the cookie is logged in on every worker.
      request.session.save((error) => (error ? next(error) : response.sendStatus(204)));
    });
  });

  app.post("/logout", (request, response, next) => {
    request.session.destroy((error) => (error ? next(error) : response.sendStatus(204)));
  });

  const needLogin = (request, response, next) => (request.session.user ? next() : response.sendStatus(401));
  const limitUser = limit({ limit: 100, keyGenerator: (request) => request.session.user });
  app.get("/reports/:name", needLogin, limitUser, async (request, response) => {
    const { name } = request.params;
    const report = await cache.getOrCompute(name, () => makeReport(name), { ttl: 600_000, staleFor: 60_000 });
    response.json({ report, used: request.rateLimit.used, worker: process.pid });
  });

  app.listen(Number(port), "127.0.0.1", (error) => {
    if (error) throw error;
  });
}

function supervise() {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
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

if (folder === undefined || !process.env.PASSWORD) {
  console.error("usage: PASSWORD=... node examples/service.js FOLDER [PORT]");
  process.exitCode = 2;
} else if (cluster.isPrimary) supervise();
else serve();
