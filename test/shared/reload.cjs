// `node reload.cjs PATH` is a service on node:cluster whose workers are replaced one by one, as by `pm2 reload`, each
// time with another maxBytes. Its clients log in, log out and count throughout. It prints what was lost.
const cluster = require("node:cluster");
const { once } = require("node:events");
const { Agent, createServer, get } = require("node:http");
const { SharedMap } = require("strcell");

const [, , path] = process.argv;
const first = 1 << 18;

function serve() {
  const map = SharedMap.open(path, {
    values: "number",
    maxBytes: Number(process.env.MAX_BYTES),
    ttl: 3_600_000,
  });
  const calls = {
    in: (key) => map.setIfAbsent(key, 1),
    out: (key) => map.delete(key),
    count: (key) => map.increment(key) > 0,
  };
  const server = createServer(({ url }, response) => {
    const [, call, key] = url.split("/");
    response.end(`${calls[call](key)}`);
  });
  server.listen(0, "127.0.0.1", () => process.send(server.address().port));
}

async function start(maxBytes) {
  const worker = cluster.fork({ MAX_BYTES: maxBytes });
  const [port] = await once(worker, "message");
  return { worker, port };
}

async function stop({ worker }) {
  worker.disconnect();
  await once(worker, "exit");
}

async function reloadUnderLoad() {
  cluster.on("exit", (_, status) => status !== 0 && process.exit(1));
  const workers = [await start(first), await start(first)];
  const map = SharedMap.open(path);
  const live = new Set();
  const add = (key) => map.set(key, 1) && live.add(key);
  // Half of what the first size holds. More come after each restart, so the service could not go on without growing.
  for (let i = 0; i < 2000; i++) add(`old${i}`);

  const agent = new Agent();
  const ask = (call, key) =>
    new Promise((resolve, reject) => {
      get({ host: "127.0.0.1", port: workers[0].port, path: `/${call}/${key}`, agent }, async (response) =>
        resolve(`${await response.toArray()}` === "true"),
      ).on("error", reject);
    });
  let [rounds, refused, isOver] = [0, 0, false];
  async function client() {
    while (!isOver) {
      const [key, [oldest]] = [`new${rounds++}`, live];
      live.delete(oldest);
      const answers = [await ask("in", key), await ask("out", oldest), await ask("count", "requests")];
      refused += answers.filter((isDone) => !isDone).length;
      live.add(key);
    }
  }
  const clients = [client(), client(), client()];

  // The last is a rollback.
  for (const maxBytes of [8 * first, 40 * first, first]) {
    for (const [at, old] of workers.entries()) {
      workers[at] = await start(maxBytes);
      await stop(old);
      for (let i = 0; i < 1500; i++) add(`${maxBytes}:${at}:${i}`);
    }
  }
  isOver = true;
  await Promise.all(clients);
  await Promise.all(workers.map(stop));

  // The first to open a file verifies all of it.
  map.dispose();
  const verified = SharedMap.open(path);
  const lost = [...live].filter((key) => !verified.has(key)).length;
  const [revived, uncounted] = [verified.size - 1 - live.size + lost, rounds - verified.get("requests")];
  console.log(
    JSON.stringify({ rounds, refused, lost, revived, uncounted, size: verified.memoryUsage() / first }),
  );
}

cluster.isPrimary ? reloadUnderLoad() : serve();
