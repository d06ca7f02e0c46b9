import { once } from "node:events";
import { request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { startChild } from "../support/children";
import { scratchFolder } from "../support/files";

/** One request on a connection of its own. The answer's `cookie` is the one that it sets, ready to send back. */
export async function ask(url, { method = "GET", cookie = "", body = undefined } = {}) {
  const sent = request(url, {
    method,
    agent: false,
    headers: { cookie, "content-type": "application/json" },
  });
  const [response] = await once(sent.end(JSON.stringify(body)), "response");
  const { statusCode: status, headers } = response;
  const content = await text(response);
  return {
    status,
    headers,
    cookie: headers["set-cookie"]?.[0].split(";")[0],
    body: headers["content-type"]?.includes("json") ? JSON.parse(content) : content,
  };
}

/**
 * Runs `serve`, a job for `startChild` that says its port, in two processes that are given one `path`. Gives an `ask`
 * for each, which has that process as its `child`.
 */
export function twoServers(serve) {
  const path = join(scratchFolder(), "map");
  return Promise.all(
    [0, 1].map(async () => {
      const child = startChild(serve, { path });
      const port = await child.heard();
      return Object.assign((route, options) => ask(`http://127.0.0.1:${port}${route}`, options), { child });
    }),
  );
}

/** How many of `count` requests, sent at once to both servers, got each status. */
export async function statusesOf(servers, route, count) {
  const answers = await Promise.all(Array.from({ length: count }, (_, turn) => servers[turn % 2](route)));
  const statuses = {};
  for (const { status } of answers) statuses[status] = (statuses[status] ?? 0) + 1;
  return statuses;
}
