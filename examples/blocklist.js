// A cluster of processes that serve one blocklist from one copy in memory, and take up a new one as they serve.
//
//   npx strcell freeze --format hosts --lower-case hosts.txt hosts.frozen
//   node examples/blocklist.js hosts.frozen [PORT] [PROCESSES]
//
//   GET /?host=NAME   says whether the host, or a domain that it is under, is blocked
//
// To change the list, run the first command again. After a download that was empty, under half the size or an error page, it
// fails, and the old list stays.
const cluster = require("node:cluster");
const { watchFile } = require("node:fs");
const { createServer } = require("node:http");
const { FrozenSet } = require("strcell");

const [path, port = "8080", processes = "4"] = process.argv.slice(2);

async function openVerified() {
  const list = FrozenSet.open(path);
  try {
    await list.verify();
    return list;
  } catch (error) {
    list.dispose();
    throw error;
  }
}

/** A name is the same with and without a final dot. */
function isBlocked(list, host) {
  const name = host.replace(/\.$/, "");
  return [name, `${name}.`].some((each) => list.longestSuffixOf(each, { separator: "." }));
}

function supervise() {
  let listening = 0;
  for (let count = 0; count < Number(processes); count++) cluster.fork();
  cluster.on("listening", (_, address) => {
    if (++listening === Number(processes)) console.log(`http://127.0.0.1:${address.port}`);
  });
  cluster.on("exit", () => process.exit(1));
}

async function serve() {
  let list;
  // One at a time, so that an older file cannot overtake a newer one.
  let reloading = openVerified().then((first) => {
    list = first;
  });
  watchFile(path, { interval: 200 }, () => {
    reloading = reloading.then(openVerified).then(
      (next) => {
        list.dispose();
        list = next;
      },
      (error) => console.error(`keeping the old list: ${error.message}`),
    );
  });
  await reloading;

  createServer((request, response) => {
    const host = new URLSearchParams(request.url.split("?")[1]).get("host")?.toLowerCase();
    if (host === undefined || host.length > 253)
      return void response.writeHead(400).end("usage: /?host=NAME\n");
    try {
      const answer = { blocked: isBlocked(list, host), listed: list.size, process: process.pid };
      response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify(answer));
    } catch (error) {
      // The file was overwritten in place, and not replaced. The next good one mends that.
      response.writeHead(503).end(`${error.message}\n`);
    }
  }).listen(Number(port), "127.0.0.1");
}

if (cluster.isPrimary) supervise();
else serve();
