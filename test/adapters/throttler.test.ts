import { SharedMap } from "strcell";
import { ThrottlerStore } from "strcell/stores";
import { expect, test } from "vitest";
import { isEmulated } from "../support/process";
import { statusesOf, twoServers } from "./http";

test.each([
  ["a block that outlasts the window", 90_000, [90, 60, 1]],
  ["a block that ends before it", 40_000, [40, 10, 1]],
  ["no block", 0, [50, 20, 1]],
])("with %s, a client waits from its first refusal, and then starts again", async (_, block, waits) => {
  let now = 1e12;
  const store = new ThrottlerStore(new SharedMap({ values: "number", maxBytes: 1 << 16, now: () => now }));
  const after = (ms) => {
    now += ms;
    return store.increment("key", 60_000, 2, block, "default");
  };
  const first = { totalHits: 1, timeToExpire: 60, isBlocked: false, timeToBlockExpire: 0 };
  expect(await after(0)).toEqual(first);
  expect(await after(5000)).toEqual({ ...first, totalHits: 2, timeToExpire: 55 });
  const refusals = [await after(5000), await after(30_000), await after(waits[1] * 1000 - 500)];
  expect(refusals).toEqual(
    waits.map((wait) => ({ totalHits: 3, timeToExpire: wait, isBlocked: true, timeToBlockExpire: wait })),
  );
  expect(await after(1000)).toEqual(first);
});

test("throttlers and stores that are given one key keep their own counts", async () => {
  const map = new SharedMap({ values: "number", maxBytes: 1 << 16 });
  for (const store of [new ThrottlerStore(map), new ThrottlerStore(map)])
    for (const name of ["short", "long"])
      expect((await store.increment("key", 3_600_000, 1, 0, name)).totalHits).toBe(1);
});

// Under Wine there is no loopback TCP.
test.skipIf(isEmulated)("two Nest processes keep one count for each route, and one block", async () => {
  const servers = await twoServers(async ({ SharedMap }, { path }, say, require) => {
    require("reflect-metadata");
    const { Controller, Get, Module } = require("@nestjs/common");
    const { APP_GUARD, NestFactory } = require("@nestjs/core");
    const { Throttle, ThrottlerGuard, ThrottlerModule } = require("@nestjs/throttler");
    const map = SharedMap.open(path, { values: "number", maxBytes: 1 << 16 });
    const storage = new (require("strcell/stores").ThrottlerStore)(map);

    class Pages {
      home() {}
      login() {}
    }
    const decorate = (name, ...decorators) =>
      Reflect.decorate(
        decorators,
        Pages.prototype,
        name,
        Object.getOwnPropertyDescriptor(Pages.prototype, name),
      );
    decorate("home", Get());
    decorate("login", Get("login"), Throttle({ default: { limit: 3, blockDuration: 36_000_000 } }));
    Controller()(Pages);
    class App {}
    Module({
      imports: [ThrottlerModule.forRoot({ throttlers: [{ ttl: 3_600_000, limit: 10 }], storage })],
      controllers: [Pages],
      providers: [{ provide: APP_GUARD, useClass: ThrottlerGuard }],
    })(App);
    const app = await NestFactory.create(App, { logger: false });
    say((await app.listen(0, "127.0.0.1")).address().port);
  });
  expect(await statusesOf(servers, "/", 30)).toEqual({ 200: 10, 429: 20 });
  expect(await statusesOf(servers, "/login", 8)).toEqual({ 200: 3, 429: 5 });
  for (const ask of servers)
    expect(Number((await ask("/login")).headers["retry-after"])).toBeCloseTo(36_000, -3);
});
