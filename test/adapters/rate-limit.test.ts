import { once } from "node:events";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import express from "express";
import { rateLimit } from "express-rate-limit";
import { SharedMap } from "strcell";
import { RateLimitStore } from "strcell/stores";
import { describe, expect, onTestFinished, test } from "vitest";
import { startChild } from "../support/children";
import { coded } from "../support/errors";
import { scratchFolder } from "../support/files";
import { isEmulated } from "../support/process";
import { warningsOf } from "../support/warnings";

const hour = 3_600_000;
const settings = { values: "number", maxBytes: 1 << 16 };

function storeOn(map, windowMs = hour, options = undefined) {
  const store = new RateLimitStore(map, options);
  store.init({ windowMs });
  return store;
}

/** An app behind limiters, each with these options. The package logs what it finds wrong with a store. */
async function serve(...limits) {
  const logged = [];
  const logger = { error: (error) => logged.push(error), warn: (error) => logged.push(error) };
  const limiters = limits.map((options) => rateLimit({ windowMs: hour, logger, ...options }));
  const app = express().use(limiters);
  const server = app.get("/", (_, response) => response.end()).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => {
    server.close();
    expect(logged).toEqual([]);
  });
  const ask = (path = "/") =>
    fetch(`http://127.0.0.1:${server.address().port}${path}`, { headers: { connection: "close" } });
  return { ask, limiter: limiters[0] };
}

// Under Wine there is no loopback TCP.
describe.skipIf(isEmulated)("under express-rate-limit", () => {
  test("two apps on one file answer as one app with the package's own store does", async () => {
    const path = join(scratchFolder(), "hits");
    const options = { limit: 3, skipFailedRequests: true };
    const maps = [0, 1].map(() => SharedMap.open(path, settings));
    onTestFinished(() => maps.forEach((map) => void map.dispose()));
    const apps = await Promise.all(maps.map((map) => serve({ ...options, store: new RateLimitStore(map) })));
    const model = await serve(options);
    const seen = ({ status, headers }) => [status, headers.get("x-ratelimit-remaining")];
    const statuses = [];
    for (const [turn, step] of ["/", "/none", "/", "/none", "/", "/", "/", "reset", "/"].entries()) {
      const app = apps[turn % 2];
      if (step === "reset") {
        for (const { limiter } of [app, model]) await limiter.resetKey("127.0.0.1");
        continue;
      }
      const actual = await app.ask(step);
      expect(seen(actual)).toEqual(seen(await model.ask(step)));
      statuses.push(actual.status);
      if (actual.status === 429) expect(Number(actual.headers.get("retry-after"))).toBeCloseTo(3600, -3);
    }
    expect(statuses).toEqual([200, 404, 200, 404, 200, 429, 429, 200]);
    expect(await apps[1].limiter.getKey("127.0.0.1")).toEqual({ totalHits: 1, resetTime: expect.any(Date) });
  });

  test("limiters with their own prefixes share a map, and reset only their own", async () => {
    const map = new SharedMap(settings);
    const [byIp, byUser] = ["ip:", "user:"].map((prefix) => new RateLimitStore(map, { prefix }));
    await (await serve({ store: byIp }, { store: byUser, keyGenerator: () => 7 })).ask();
    expect(Object.fromEntries(map)).toEqual({ "ip:127.0.0.1": 1, "user:7": 1 });
    await byIp.resetAll();
    expect([...map.keys()]).toEqual(["user:7"]);
  });
});

test("a count starts again after its window", async () => {
  const store = storeOn(new SharedMap(settings), 5);
  store.increment("a");
  await setTimeout(30);
  expect(store.get("a")).toBeUndefined();
  expect(store.increment("a").totalHits).toBe(1);
});

test("later requests, and those taken back, leave the end of the window", () => {
  const map = new SharedMap(settings).set("rl:a", 1, { ttl: hour });
  const store = storeOn(map, 100 * hour);
  store.decrement("a");
  expect(store.increment("a").resetTime - Date.now()).toBeCloseTo(hour, -6);
});

test("taking back earns no credit, and makes no count", () => {
  const map = new SharedMap(settings);
  const store = storeOn(map);
  store.decrement("a");
  expect(map.size).toBe(0);
  store.increment("a");
  store.decrement("a");
  store.decrement("a");
  expect([...map]).toEqual([["rl:a", 0]]);
});

test("no process sees a count below 0 while others take requests back", async () => {
  const path = join(scratchFolder(), "hits");
  function giveAndTake({ SharedMap }, { path, settings }, say, require) {
    const map = SharedMap.open(path, settings);
    const store = new (require("strcell/stores").RateLimitStore)(map);
    store.init({ windowMs: 3_600_000 });
    map.increment("started");
    while (map.get("started") < 2);
    let least = Infinity;
    for (let round = 0; round < 30_000; round++) {
      least = Math.min(least, store.increment("a").totalHits - 1);
      for (let again = 0; again < 2; again++) store.decrement("a");
      least = Math.min(least, map.get("rl:a"));
    }
    say(least);
  }
  const children = [0, 1].map(() => startChild(giveAndTake, { path, settings }));
  expect(await Promise.all(children.map((child) => child.heard()))).toEqual([0, 0]);
});

test("a wrong map, prefix, window or key is refused, and nothing is counted", () => {
  const map = new SharedMap(settings);
  for (const call of [
    () => new RateLimitStore(new SharedMap({ ...settings, values: "string" })),
    () => new RateLimitStore(map, { prefix: 1 }),
    () => new RateLimitStore(map).increment("a"),
    () => storeOn(map).increment(undefined),
  ])
    expect(call).toThrow(coded("ERR_INVALID_ARG_TYPE"));
  expect(() => storeOn(map, 0)).toThrow(coded("ERR_OUT_OF_RANGE"));
  expect(map.size).toBe(0);
});

test("two limiters with different windows under one prefix get a warning", async () => {
  const map = new SharedMap(settings);
  const use = (prefix, windowMs) => warningsOf(() => new RateLimitStore(map, { prefix }).init({ windowMs }));
  expect([await use("a:", 200), await use("a:", 200), await use("b:", 900)]).toEqual([[], [], []]);
  expect(await use("a:", 900)).toEqual([expect.stringContaining("its own prefix")]);
});
