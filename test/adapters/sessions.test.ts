import { promisify } from "node:util";
import fastifySession from "@fastify/session";
import session from "express-session";
import { SharedMap } from "strcell";
import { sessionStore } from "strcell/stores";
import { describe, expect, test } from "vitest";
import { startChild } from "../support/children";
import { coded } from "../support/errors";
import { scratchFolder } from "../support/files";
import { isEmulated } from "../support/process";
import { twoServers } from "./http";

const hour = 3_600_000;
const newMap = (options = {}) => new SharedMap({ values: "string", maxBytes: 1 << 16, ...options });
const lasting = (ms, data = {}) => ({ cookie: { expires: new Date(Date.now() + ms) }, ...data });
const call = (store, method, ...args) => promisify(store[method]).call(store, ...args);

// In both apps, /hold says that it has loaded the session, and answers once /go is asked for.
function expressApp({ SharedMap }, { path }, say, require) {
  const session = require("express-session");
  const map = SharedMap.open(path, { values: "string", maxBytes: 1 << 20 });
  const store = require("strcell/stores").sessionStore(map, session);
  const app = require("express")();
  let go = () => {};
  app.get("/go", (_, response) => response.end(go()));
  app.use(
    session({ store, secret: "s", resave: false, saveUninitialized: false, cookie: { maxAge: 3_600_000 } }),
  );
  app.get("/login", (request, response) =>
    request.session.regenerate(() => {
      request.session.user = request.query.user;
      response.end();
    }),
  );
  app.get("/logout", (request, response) => request.session.destroy(() => response.end()));
  app.get("/user", (request, response) => response.json(request.session.user ?? null));
  app.get("/hold", (request, response) => {
    if (request.query.edit) request.session.user = request.query.edit;
    go = () => void response.end();
    say();
  });
  const server = app.listen(0, "127.0.0.1", () => say(server.address().port));
}

async function fastifyApp({ SharedMap }, { path }, say, require) {
  const session = require("@fastify/session");
  const map = SharedMap.open(path, { values: "string", maxBytes: 1 << 20 });
  const store = require("strcell/stores").sessionStore(map, session);
  const app = require("fastify")();
  const cookie = { secure: false, maxAge: 3_600_000 };
  await app.register(require("@fastify/cookie"));
  await app.register(session, { store, secret: "s".repeat(32), saveUninitialized: false, cookie });
  let go = () => {};
  app.get("/go", async () => go() ?? "");
  app.get("/login", async (request) => {
    await request.session.regenerate();
    request.session.user = request.query.user;
    return "";
  });
  app.get("/logout", async (request) => (await request.session.destroy()) ?? "");
  app.get("/user", (request, reply) =>
    reply.type("application/json").send(JSON.stringify(request.session.user ?? null)),
  );
  app.get("/hold", (request, reply) => {
    if (request.query.edit) request.session.user = request.query.edit;
    go = () => void reply.send("");
    say();
  });
  await app.listen({ port: 0, host: "127.0.0.1" });
  say(app.server.address().port);
}

// Under Wine there is no loopback TCP.
test.skipIf(isEmulated).each([
  ["express-session", expressApp],
  ["@fastify/session", fastifyApp],
])("under %s, two processes share logins, and a request under way undoes nothing", async (_, app) => {
  const [one, other] = await twoServers(app);
  const userOf = async ({ cookie }) => {
    const [first, second] = [await one("/user", { cookie }), await other("/user", { cookie })];
    expect([first.status, first.body]).toEqual([200, second.body]);
    return first.body;
  };
  /** Asks the other process for `route`, while the first has loaded the session and not yet saved it. */
  async function during(hold, route, { cookie }) {
    const held = one(hold, { cookie });
    await one.child.heard();
    const answer = await other(route, { cookie });
    await one("/go");
    expect((await held).status).toBe(200);
    return answer;
  }

  const edited = await other("/login?user=a");
  expect(await userOf(edited)).toBe("a");
  await during("/hold?edit=b", "/user", edited);
  expect(await userOf(edited)).toBe("b");

  for (const hold of ["/hold", "/hold?edit=c"]) {
    const ended = await one("/login?user=a");
    await during(hold, "/logout", ended);
    const replaced = await one("/login?user=a");
    const fresh = await during(hold, "/login?user=d", replaced);
    expect([await userOf(ended), await userOf(replaced), await userOf(fresh)]).toEqual([null, null, "d"]);
  }
  expect([await one.child.kill(), await other.child.kill()]).toEqual(["", ""]);
});

test("compareAndSet lets one process win each generation, while another touches the session", async () => {
  const path = `${scratchFolder()}/logins`;
  function compete({ SharedMap }, { path }, say, require) {
    const map = SharedMap.open(path, { values: "string", maxBytes: 1 << 16 });
    const store = require("strcell/stores").sessionStore(map, { Store: class {} });
    const at = (generation) => ({ cookie: {}, __fastifySessionMetadata: { generation: `${generation}` } });
    map.setIfAbsent("session:id", JSON.stringify(at(0)));
    if (!map.setIfAbsent("first", "")) map.set("second", "");
    while (!map.has("second"));
    let wins = 0;
    for (let generation = 0; generation < 3000; generation++) {
      store.touch("id", { cookie: { path: `/${process.pid}/${generation}` } });
      try {
        store.compareAndSet("id", `${generation}`, at(generation + 1));
        wins++;
      } catch (error) {
        if (error.code !== "ENOENT") throw error;
      }
    }
    say(wins);
  }
  const children = [0, 1].map(() => startChild(compete, { path }));
  expect((await children[0].heard()) + (await children[1].heard())).toBe(3000);
});

describe("a session's deadline", () => {
  test.each([
    ["its cookie's", lasting(5 * hour), { ttl: hour }, 5 * hour],
    ["the map's, if its cookie has none", { cookie: { expires: null } }, { ttl: hour }, hour],
    ["a day away, if neither has one", { cookie: {} }, {}, 24 * hour],
  ])("is %s", async (_, data, options, ttl) => {
    const map = newMap(options);
    await call(sessionStore(map, session), "set", "id", data);
    expect(map.ttlOf("session:id")).toBeCloseTo(ttl, -6);
  });

  test.each(["set", "touch"])("ends it, if %s gives one that has passed", async (method) => {
    const store = sessionStore(newMap(), session);
    await call(store, "set", "id", lasting(hour));
    await call(store, method, "id", lasting(-1));
    expect(await call(store, "get", "id")).toBeUndefined();
  });

  test("moves with a touch, which saves the cookie and no other data", async () => {
    const map = newMap();
    const store = sessionStore(map, session);
    await call(store, "set", "id", lasting(hour, { user: "new" }));
    const touched = lasting(9 * hour, { user: "old" });
    await call(store, "touch", "id", touched);
    expect(await call(store, "get", "id")).toEqual({
      cookie: { expires: touched.cookie.expires.toJSON() },
      user: "new",
    });
    expect(map.ttlOf("session:id")).toBeCloseTo(9 * hour, -6);
  });

  test("moves even in a full map, which refuses new sessions", async () => {
    const map = newMap();
    const store = sessionStore(map, session);
    const data = lasting(hour, { text: "x".repeat(2000) });
    const fill = async () => {
      for (let id = 0; id < 100; id++) await call(store, "set", `${id}`, data);
    };
    await expect(fill()).rejects.toEqual(coded("ERR_CAPACITY"));
    await call(store, "touch", "0", { cookie: { ...lasting(9 * hour).cookie, path: "/".repeat(4000) } });
    expect(map.ttlOf("session:0")).toBeCloseTo(9 * hour, -6);
  });
});

test("a session with no generation has its id as one", async () => {
  const store = sessionStore(newMap(), fastifySession);
  await call(store, "set", "id", { user: 1 });
  await expect(call(store, "compareAndSet", "id", "other", { user: 2 })).rejects.toEqual(coded("ENOENT"));
  await call(store, "compareAndSet", "id", "id", { user: 3 });
  expect(await call(store, "get", "id")).toEqual({ user: 3 });
});

test("all, length and clear keep to the store's prefix", async () => {
  const map = newMap().set("secret", "not JSON");
  const [store, admins] = [sessionStore(map, session), sessionStore(map, session, { prefix: "admin:" })];
  for (const id of ["a", "__proto__"]) await call(store, "set", id, { id });
  await call(admins, "set", "a", {});
  expect(Object.entries(await call(store, "all")).sort()).toEqual([
    ["__proto__", { id: "__proto__" }],
    ["a", { id: "a" }],
  ]);
  expect(await call(store, "length")).toBe(2);
  await call(store, "clear");
  expect([...map.keys()].sort()).toEqual(["admin:a", "secret"]);
});

test("a failure goes to the callback, and is thrown if there is none", async () => {
  const map = newMap();
  const store = sessionStore(map, session);
  map.dispose();
  await expect(call(store, "get", "id")).rejects.toEqual(coded("ERR_DISPOSED"));
  expect(() => store.destroy("id")).toThrow(coded("ERR_DISPOSED"));
});

test("a wrong map, package or option is refused at once", () => {
  for (const args of [
    [newMap({ values: "number" }), session],
    [newMap()],
    [newMap(), { prefix: "a" }],
    [newMap(), session, { ttl: 1 }],
  ])
    expect(() => sessionStore(...args)).toThrow(coded("ERR_INVALID_ARG_TYPE"));
});
