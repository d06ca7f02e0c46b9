import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { scratchFile } from "../support/files";
import { root } from "../support/process";

test("the view counter counts, suggests, and keeps its counts across a restart", async () => {
  const pages = scratchFile("home\r\nkraków\r\n");
  for (const views of [1, 2]) {
    const service = spawn(process.execPath, ["examples/view-counter.js", pages, `${pages}.strcell`, "0"], {
      cwd: root,
    });
    onTestFinished(() => void service.kill("SIGKILL"));
    const address = String(await once(service.stdout, "data")).trim();
    const ask = async (method, page) => {
      const response = await fetch(`${address}/views?page=${page}`, {
        method,
        headers: { connection: "close" },
      });
      return [response.status, await response.json()];
    };
    expect(await ask("POST", "kraków")).toEqual([200, { views }]);
    expect(await ask("GET", "home")).toEqual([200, { views: 0 }]);
    expect(await ask("POST", "krakow")).toEqual([404, { suggestions: ["kraków"] }]);
    service.kill("SIGTERM");
    expect(await once(service, "exit")).toEqual([0, null]);
  }
});
