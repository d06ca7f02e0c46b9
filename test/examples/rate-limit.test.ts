import { spawn } from "node:child_process";
import { once } from "node:events";
import { get } from "node:http";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { SharedMap } from "strcell";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../support/files";
import { root } from "../support/process";

async function start(path) {
  const app = spawn(process.execPath, ["examples/rate-limit.js", path, "0", "3600000"], {
    cwd: root,
    stdio: ["ignore", "pipe", "inherit"],
  });
  // The workers hold its pipe, so that closes only once they have ended too.
  const closed = once(app, "close");
  const stop = async () => {
    app.kill("SIGKILL");
    await closed;
  };
  onTestFinished(stop);
  const lines = createInterface(app.stdout)[Symbol.asyncIterator]();
  const workers = [];
  const nextWorker = async () => {
    const [, pid, url] = /^worker (\d+) serves (.+)$/.exec((await lines.next()).value);
    workers.push(Number(pid));
    return url;
  };
  const url = await nextWorker();
  while (workers.length < 3) await nextWorker();
  return { url, workers, nextWorker, stop };
}

async function ask(url) {
  try {
    const [response] = await once(get(url, { agent: false }), "response");
    const body = await text(response);
    return { status: response.statusCode, ...(response.statusCode === 200 && JSON.parse(body)) };
  } catch (error) {
    if (!["ECONNRESET", "EPIPE"].includes(error.code)) throw error;
    return { status: "cut off" };
  }
}

test("the workers enforce one limit while they are being killed, and after a restart", async () => {
  const path = join(scratchFolder(), "hits");
  const { url, workers, nextWorker, stop } = await start(path);
  const answers = [];
  const withStatus = (status) => answers.filter((answer) => answer.status === status);
  while (withStatus(429).length < 30) {
    const asked = Array.from({ length: 20 }, () => ask(url));
    // The one that has just answered is the likeliest to be in the middle of another request.
    const { worker } = await Promise.race(asked);
    const [victim] = workers.splice(Math.max(workers.indexOf(worker), 0), 1);
    process.kill(victim, "SIGKILL");
    answers.push(...(await Promise.all(asked)));
    await nextWorker();
    expect(answers.length).toBeLessThan(1000);
  }

  const [admitted, refused, cutOff] = [200, 429, "cut off"].map(withStatus);
  expect(admitted.length + refused.length + cutOff.length).toBe(answers.length);
  expect(new Set(admitted.map(({ worker }) => worker)).size).toBeGreaterThan(3);
  // No place in the window was given twice, and only a request that was cut off can have wasted one.
  expect(new Set(admitted.map(({ used }) => used)).size).toBe(admitted.length);
  expect(admitted.length).toBeLessThanOrEqual(100);
  expect(admitted.length).toBeGreaterThanOrEqual(100 - cutOff.length);

  await stop();
  const hits = SharedMap.open(path);
  const counted = hits.get("rl:127.0.0.1");
  hits.dispose();
  expect(counted).toBeGreaterThanOrEqual(admitted.length + refused.length);
  expect(counted).toBeLessThanOrEqual(answers.length);
  expect(await ask((await start(path)).url)).toEqual({ status: 429 });
});
