import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { SharedMap } from "strcell";
import { expect, onTestFinished, test } from "vitest";
import { ask } from "../adapters/http";
import { scratchFolder } from "../support/files";
import { isEmulated, root } from "../support/process";

const password = "right";

/** `workers` are those that serve now, and `makers` has a pid for each time that a report was begun. */
async function start(folder, reportMs) {
  const service = spawn(process.execPath, ["examples/service.js", folder, "0"], {
    cwd: root,
    env: { ...process.env, PASSWORD: password, REPORT_MS: String(reportMs) },
    stdio: ["ignore", "pipe", "inherit"],
  });
  // The workers hold its pipe, so that closes only once they have ended too.
  const closed = once(service, "close");
  const stop = async () => {
    service.kill("SIGKILL");
    await closed;
  };
  onTestFinished(stop);
  const [workers, makers] = [new Set(), []];
  let url = "";
  createInterface(service.stdout).on("line", (line) => {
    const [, pid, verb, rest] = /^worker (\d+) (serves|makes) (.+)$/.exec(line);
    if (verb === "makes") return makers.push(Number(pid));
    workers.add(Number(pid));
    url = rest;
  });
  const whole = () => expect.poll(() => workers.size).toBe(3);
  await whole();
  const send = (path, options) =>
    ask(url + path, options).catch((error) => {
      if (!["ECONNRESET", "EPIPE"].includes(error.code)) throw error;
      return { status: "cut off" };
    });
  return {
    makers,
    stop,
    whole,
    kill(pid = [...workers][0]) {
      workers.delete(pid);
      process.kill(pid, "SIGKILL");
    },
    logIn: (user, tried = password) => send("/login", { method: "POST", body: { user, password: tried } }),
    logOut: ({ cookie }) => send("/logout", { method: "POST", cookie }),
    report: ({ cookie }) => send("/reports/sales", { cookie }),
  };
}

const withStatus = (answers, status) => answers.filter((answer) => answer.status === status);

// Under Wine there is no loopback TCP.
test.skipIf(isEmulated)(
  "logins, limits and the cache hold while workers are killed, and after a restart",
  async () => {
    const folder = scratchFolder();
    const service = await start(folder, 0);
    const [stays, leaves] = [await service.logIn("stays"), await service.logIn("leaves")];
    const { report } = (await service.report(leaves)).body;
    await service.logOut(leaves);

    const [answers, guesses, afterLogout] = [[], [], []];
    while (withStatus(answers, 429).length < 10 || withStatus(guesses, 429).length === 0) {
      const asked = Array.from({ length: 30 }, () => service.report(stays));
      const guessed = [1, 2, 3].map(() => service.logIn("stays", "wrong"));
      const loggedOut = service.report(leaves);
      // The one that has just answered is the likeliest to be in the middle of another request.
      service.kill((await Promise.race(asked)).body?.worker);
      answers.push(...(await Promise.all(asked)));
      guesses.push(...(await Promise.all(guessed)));
      afterLogout.push(await loggedOut);
      await service.whole();
      expect(answers.length).toBeLessThan(1500);
    }

    const [admitted, refused, cutOff] = [200, 429, "cut off"].map((status) => withStatus(answers, status));
    expect(admitted.length + refused.length + cutOff.length).toBe(answers.length);
    // No place in the window was given twice, and only a request that was cut off can have wasted one.
    expect(new Set(admitted.map(({ body }) => body.used)).size).toBe(admitted.length);
    expect(admitted.length).toBeLessThanOrEqual(100);
    expect(admitted.length).toBeGreaterThanOrEqual(100 - cutOff.length);
    expect(withStatus(guesses, 401).length).toBeLessThanOrEqual(5);
    expect(afterLogout.filter(({ status }) => status !== 401 && status !== "cut off")).toEqual([]);
    for (const { body } of admitted) expect(body.report).toEqual(report);
    expect(service.makers).toEqual([report.madeBy]);

    await service.stop();
    const again = await start(folder, 0);
    const statuses = [await again.report(stays), await again.report(leaves), await again.logIn("stays")];
    expect(statuses.map(({ status }) => status)).toEqual([429, 401, 429]);
  },
);

test.skipIf(isEmulated)(
  "when the worker that makes a report is killed, one other makes it for all",
  async () => {
    const folder = scratchFolder();
    const service = await start(folder, 4000);
    const hits = SharedMap.open(join(folder, "hits"));
    onTestFinished(() => hits.dispose());
    const login = await service.logIn("user");
    const first = service.report(login);
    await expect.poll(() => service.makers.length).toBe(1);
    const waiting = Array.from({ length: 10 }, () => service.report(login));
    await expect.poll(() => Math.max(...hits.values())).toBe(11);
    service.kill(service.makers[0]);
    expect(await first).toEqual({ status: "cut off" });
    const later = Array.from({ length: 10 }, () => service.report(login));
    const answers = (await Promise.all([...waiting, ...later])).filter(({ status }) => status !== "cut off");
    expect(answers.length).toBeGreaterThanOrEqual(10);
    expect(service.makers).toHaveLength(2);
    for (const { body } of answers) expect(body.report.madeBy).toBe(service.makers[1]);
  },
);
