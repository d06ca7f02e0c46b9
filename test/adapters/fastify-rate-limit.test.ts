import rateLimit from "@fastify/rate-limit";
import fastify from "fastify";
import { SharedMap } from "strcell";
import { fastifyRateLimitStore } from "strcell/stores";
import { expect, onTestFinished, test, vi } from "vitest";
import { isEmulated } from "../support/process";
import { statusesOf, twoServers } from "./http";

const minute = 60_000;
const newMap = () => new SharedMap({ values: "number", maxBytes: 1 << 16, now: () => Date.now() });

function stopTheClock() {
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => vi.useRealTimers());
}

async function appWith(options) {
  const app = fastify();
  await app.register(rateLimit, { max: 2, timeWindow: minute, ...options });
  const own = { config: { rateLimit: { max: 2 } } };
  const [manual, twin] = [0, 1].map(() => app.createRateLimit({ max: 2 }));
  const unlimited = { config: { rateLimit: false } };
  for (const route of ["/a", "/b"]) app.get(route, async () => "");
  for (const route of ["/own", "/own-too"]) app.get(route, own, async () => "");
  app.get("/count", unlimited, (request) => manual(request));
  app.get("/twin", unlimited, (request) => twin(request));
  app.get("/peek", unlimited, (request) => manual(request, { increment: false }));
  app.get("/refund", unlimited, (request) => manual(request, { refund: true }));
  return async (url) => {
    const { statusCode, headers, body } = await app.inject(url);
    const [remaining, reset] = [headers["x-ratelimit-remaining"], headers["x-ratelimit-reset"]];
    return { statusCode, remaining, reset, body };
  };
}

test.each([
  {},
  { continueExceeding: true },
  { ban: 1 },
  { timeWindow: 0 },
  { max: () => 3, timeWindow: () => minute },
])("with %o, it answers as the plugin's own store does", async (options) => {
  stopTheClock();
  const [actual, model] = [
    await appWith({ ...options, store: fastifyRateLimitStore(newMap()) }),
    await appWith(options),
  ];
  const routes = ["/a", "/b", "/own", "/own-too", "/count", "/count", "/twin", "/peek", "/refund"];
  for (let step = 0, seed = 1; step < 150; step++) {
    seed = (seed * 48271) % 2147483647;
    vi.advanceTimersByTime(seed % 4000);
    const route = routes[seed % routes.length];
    expect(await actual(route), `${route} at step ${step}`).toEqual(await model(route));
  }
});

test("exponentialBackoff doubles the wait with each refusal, and keeps it finite", async () => {
  stopTheClock();
  const ask = await appWith({ max: 1, exponentialBackoff: true, store: fastifyRateLimitStore(newMap()) });
  const waits = [];
  for (let turn = 0; turn < 4; turn++) waits.push((await ask("/a")).reset);
  expect(waits).toEqual(["60", "60", "120", "240"]);
  vi.advanceTimersByTime(3 * minute);
  for (let turn = 0; turn < 60; turn++) expect((await ask("/a")).statusCode).toBe(429);
  expect((await ask("/a")).reset).toMatch(/^\d+$/);
});

test("a failure of the map is the request's, unless skipOnError is set", async () => {
  const map = newMap();
  const store = fastifyRateLimitStore(map);
  const [strict, lenient] = [await appWith({ store }), await appWith({ store, skipOnError: true })];
  map.dispose();
  expect([(await strict("/a")).statusCode, (await lenient("/a")).statusCode]).toEqual([500, 200]);
});

// Under Wine there is no loopback TCP.
test.skipIf(isEmulated)(
  "two processes keep one count for the app, and one for a route with its own limit",
  async () => {
    const servers = await twoServers(async ({ SharedMap }, { path }, say, require) => {
      const map = SharedMap.open(path, { values: "number", maxBytes: 1 << 16 });
      const store = require("strcell/stores").fastifyRateLimitStore(map);
      const app = require("fastify")();
      await app.register(require("@fastify/rate-limit"), { max: 10, timeWindow: "1 hour", store });
      app.get("/", async () => "").get("/login", { config: { rateLimit: { max: 3 } } }, async () => "");
      await app.listen({ port: 0, host: "127.0.0.1" });
      say(app.server.address().port);
    });
    expect(await statusesOf(servers, "/", 30)).toEqual({ 200: 10, 429: 20 });
    expect(await statusesOf(servers, "/login", 8)).toEqual({ 200: 3, 429: 5 });
  },
);
