// Lines of a service's own logs. Each is a function of its key.
import { Random } from "./random";

const sections = ["users", "orders", "products", "search", "cart", "reviews", "sessions", "invoices"];
const statuses = [200, 200, 200, 200, 200, 200, 201, 304, 404, 500];
const agents = [
  "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0",
  "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15",
  "curl/8.5.0",
];

function requestOf(key: number) {
  const random = new Random(key);
  const client = random.below(1 + random.below(100_000));
  return {
    client: `10.${client >> 16}.${(client >> 8) & 255}.${client & 255}`,
    method: random.below(5) === 0 ? "POST" : "GET",
    url: `/api/${random.pick(sections)}/${random.below(1 + random.below(10_000))}`,
    status: random.pick(statuses),
    bytes: random.below(50_000),
    agent: random.pick(agents),
  };
}

/** As pino-http writes it. */
export function pinoLine(key: number): string {
  const { client, method, url, status, bytes, agent } = requestOf(key);
  return JSON.stringify({
    level: 30,
    time: 1_760_000_000_000 + key,
    pid: 4121,
    hostname: "web-1",
    req: { id: key, method, url, headers: { "user-agent": agent }, remoteAddress: client },
    res: { statusCode: status },
    responseTime: bytes % 300,
    msg: "request completed",
  });
}

/** In the combined format. */
export function accessLine(key: number): string {
  const { client, method, url, status, bytes, agent } = requestOf(key);
  const time = `10/Oct/2026:13:${10 + (key % 50)}:${10 + (bytes % 50)} +0000`;
  return `${client} - - [${time}] "${method} ${url} HTTP/1.1" ${status} ${bytes} "https://shop.example/" "${agent}"`;
}
