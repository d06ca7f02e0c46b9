// An HTTP service that counts views of the pages in a list, and keeps its counts across restarts.
//
//   node examples/view-counter.js PAGES.txt COUNTS.strcell [PORT]
//
//   POST /views?page=NAME   counts a view, or suggests the closest names if there is no such page
//   GET  /views?page=NAME   gives the count
const { createServer } = require("node:http");
const { StringMap, StringSet, StringVec } = require("strcell");

async function loadCounts(path) {
  try {
    return await StringMap.load(path);
  } catch (error) {
    if (error.code !== "ENOENT") throw error;
    return new StringMap({ values: "number" });
  }
}

async function main(pagesPath, countsPath, port = "8080") {
  const names = await StringVec.readLines(pagesPath, { skipEmpty: true });
  const pages = StringSet.from(names);
  const counts = await loadCounts(countsPath);

  function answer({ method, url }) {
    const [path, query] = url.split(/\?(.*)/);
    const page = new URLSearchParams(query).get("page");
    if (path !== "/views" || page === null || page.length > 200) return [400, { usage: "/views?page=NAME" }];
    if (!pages.has(page)) {
      const closest = names.nearest(page, { maxDistance: 2, limit: 3 });
      return [404, { suggestions: closest.map(({ index }) => names.at(index)) }];
    }
    return [200, { views: method === "POST" ? counts.increment(page) : (counts.get(page) ?? 0) }];
  }

  const server = createServer((request, response) => {
    const [status, body] = answer(request);
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
  server.listen(Number(port), "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}`));

  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => server.close());
  await new Promise((resolve) => server.once("close", resolve));
  await counts.save(countsPath);
}

main(...process.argv.slice(2)).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
