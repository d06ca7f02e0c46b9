import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";

async function freePort(): Promise<string> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return String(port);
}

/** Runs `work` with the loopback port of a new Redis that saves nothing, or with none if it is not installed. */
export async function withRedis<Result>(work: (port?: string) => Promise<Result>): Promise<Result> {
  if (spawnSync("redis-server", ["--version"]).status !== 0) {
    console.error("redis-server is not installed, so its rows are left out");
    return work();
  }
  const port = await freePort();
  const server = spawn("redis-server", ["--bind", "127.0.0.1", "--port", port, "--save", ""], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const closed = once(server, "close");
  try {
    // Its own word that it listens: to try the port could reach another program that had taken it.
    await new Promise<void>((resolve, reject) => {
      let log = "";
      server.stdout.on("data", (chunk) => {
        log += chunk;
        if (log.includes("Ready to accept connections")) resolve();
      });
      closed.then(() => reject(new Error(`redis-server did not start:\n${log}`)), reject);
    });
    return await work(port);
  } finally {
    server.kill();
    await closed;
  }
}
