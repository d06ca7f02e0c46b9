import { spawn } from "node:child_process";
import { once } from "node:events";
import { renameSync, writeFileSync } from "node:fs";
import { FrozenSet } from "strcell";
import { expect, onTestFinished, test } from "vitest";
import { frozenFile, numbered } from "../support/frozen";
import { root } from "../support/process";

test("a cluster takes up new files under load, and refuses a damaged one, with no failed request", async () => {
  const listOf = (version) => ["", "ads.example", ...numbered(19_999 + version, "host")];
  const path = await frozenFile(listOf(0));
  const service = spawn(process.execPath, ["examples/blocklist.js", path, "0", "3"], { cwd: root });
  onTestFinished(() => void service.kill());
  const address = String(await once(service.stdout, "data")).trim();

  const sizes = new Map();
  const loadUntil = (isDone) =>
    Promise.all(
      ["x.ads.example", "ads.example", "example"].map(async (host) => {
        for (let requests = 0; !isDone(); requests++) {
          expect(requests).toBeLessThan(20_000);
          const answer = await (
            await fetch(`${address}/?host=${host}`, { headers: { connection: "close" } })
          ).json();
          expect(answer.blocked).toBe(host !== "example");
          sizes.set(answer.process, answer.listed);
        }
      }),
    );
  const allHave = (version) =>
    sizes.size === 3 && [...sizes.values()].every((size) => size === 20_001 + version);
  await loadUntil(() => allHave(0));
  for (const version of [1, 2]) {
    await Promise.all([loadUntil(() => allHave(version)), FrozenSet.write(path, listOf(version))]);
  }

  let complaints = "";
  service.stderr.on("data", (text) => (complaints += text));
  writeFileSync(`${path}.new`, "damaged");
  renameSync(`${path}.new`, path);
  await loadUntil(() => complaints.match(/keeping the old list/g)?.length === 3);
  expect(allHave(2)).toBe(true);
});
