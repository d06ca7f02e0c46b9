import { once } from "node:events";
import { join } from "node:path";
import express from "express";
import { rateLimit } from "express-rate-limit";
import { SharedMap } from "strcell";
import { RateLimitStore } from "strcell/stores";
import { describe, expect, onTestFinished, test } from "vitest";
import { startChild } from "../support/children";
import { coded } from "../support/errors";
import { scratchFolder } from "../support/files";
import { isEmulated } from "../support/process";
import { statusesOf, twoServers } from "./http";

const hour = 3_600_000;
const settings = { values: "number", maxBytes: 1 << 16 };

function storeOn(map, windowMs = hour, options = { prefix: "rl:" }) {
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

  test("two processes keep one count for each limiter, though no store has a prefix", async () => {
    const servers = await twoServers(({ SharedMap }, { path }, say, require) => {
      const map = SharedMap.open(path, { values: "number", maxBytes: 1 << 16 });
      const { RateLimitStore } = require("strcell/stores");
      const limit = (windowMs, limit) =>
        require("express-rate-limit").rateLimit({ windowMs, limit, store: new RateLimitStore(map) });
      const end = (_, response) => response.end();
      const app = require("express")().use(limit(600_000, 20)).get("/", end);
      for (const route of ["/login", "/reset"]) app.get(route, limit(3_600_000, 3), end);
      const server = app.listen(0, "127.0.0.1", () => say(server.address().port));
    });
    for (const route of ["/login", "/reset"])
      expect(await statusesOf(servers, route, 8)).toEqual({ 200: 3, 429: 5 });
    expect(await statusesOf(servers, "/", 8)).toEqual({ 200: 4, 429: 4 });
    for (const { child } of servers) expect(await child.kill()).toBe("");
  });

  test("any key from a request is counted, and apart from the others", async () => {
    const long = "x".repeat(70_000);
    const keys = [undefined, null, 7, "\ud800", "\ud801", "\ufffd", long, `${long}y`, Object.create(null)];
    const { ask } = await serve({
      limit: 1,
      passOnStoreError: true,
      keyGenerator: (request) => keys[request.query.key],
      store: new RateLimitStore(new SharedMap(settings)),
    });
    for (const status of [200, 429])
      for (const key of keys.keys()) expect((await ask(`/?key=${key}`)).status, `key ${key}`).toBe(status);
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

test("a count starts again after its window", () => {
  let now = 1e12;
  const store = storeOn(new SharedMap({ ...settings, now: () => now }), 5);
  store.increment("a");
  now += 6;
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
    const store = new (require("strcell/stores").RateLimitStore)(map, { prefix: "rl:" });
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

test("a wrong map, prefix, option or window is refused, and nothing is counted", () => {
  const map = new SharedMap(settings);
  for (const call of [
    () => new RateLimitStore(new SharedMap({ ...settings, values: "string" })),
    () => new RateLimitStore(map, { prefix: 1 }),
    () => new RateLimitStore(map).increment("a"),
    () => new RateLimitStore(map, { windowMs: 1 }),
    () => new RateLimitStore(map).resetKey("a"),
  ])
    expect(call).toThrow(coded("ERR_INVALID_ARG_TYPE"));
  expect(() => storeOn(map, 0)).toThrow(coded("ERR_OUT_OF_RANGE"));
  expect(map.size).toBe(0);
});

test("limiters share a prefix only if their windows are equal", () => {
  const map = new SharedMap(settings);
  expect([storeOn(map), storeOn(map)].map((store) => store.increment("a").totalHits)).toEqual([1, 2]);
  expect(() => storeOn(map, 2 * hour)).toThrow(expect.objectContaining({ option: "prefix" }));
  new RateLimitStore(map, { prefix: "rl:" }).resetKey("a");
  expect(map.size).toBe(0);
});

test("openings that make different limiters in different orders agree on their counts", () => {
  const path = join(scratchFolder(), "hits");
  const countsIn = (limits) => {
    const map = SharedMap.open(path, settings);
    onTestFinished(() => map.dispose());
    return limits.map((limit) => {
      const store = new RateLimitStore(map);
      store.init({ windowMs: hour, limit });
      return store.increment("a").totalHits;
    });
  };
  expect([countsIn([3, 100]), countsIn([5, "100", 3])]).toEqual([
    [1, 1],
    [1, 2, 2],
  ]);
});

describe("on an evicting map", () => {
  function limiter(limit) {
    const map = new SharedMap({ values: "number", maxBytes: 1 << 19, whenFull: "evict" });
    const store = new RateLimitStore(map);
    store.init({ windowMs: hour, limit });
    return { map, hit: (key) => store.increment(key).totalHits };
  }

  test.each([
    ["500,000 new keys", 3, isEmulated ? 50_000 : 500_000, ""],
    ["343 keys of 60 KB", 3, 343, "x".repeat(60_000)],
    ["new keys, under a limit that is a function,", () => 3, 50_000, ""],
  ])("%s neither free a limited client nor lock a new one out", (_, limit, count, padding) => {
    const { hit } = limiter(limit);
    for (let turn = 0; turn < 3; turn++) hit("limited");
    for (let key = 0; key < count; key++) hit(key + padding);
    expect([hit("limited"), hit("new"), hit("new")]).toEqual([4, 1, 2]);
  });

  test("limited clients that would fill it give way, and new ones are still counted", () => {
    const { map, hit } = limiter(1);
    for (let key = 0; key < 30_000; key++) hit(key);
    expect(map.stats().evictions).toBeGreaterThan(0);
    expect([hit("new"), hit("new")]).toEqual([1, 2]);
  });
});
