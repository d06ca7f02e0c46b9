// A real anvil on 127.0.0.1, and contracts compiled by solc.
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { createInterface } from "node:readline";
import { encodeDeployData, toHex } from "viem";
import { afterAll, beforeAll } from "vitest";

const require = createRequire(import.meta.url);
const architecture = { x64: "amd64", arm64: "arm64" }[process.arch];
const binary = `@foundry-rs/anvil-${process.platform}-${architecture}/bin/anvil${process.platform === "win32" ? ".exe" : ""}`;

/** Sent as source to other processes too, so it uses nothing from around it. */
export function providerAt(url) {
  return {
    async request({ method, params }) {
      const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
      const reply = await fetch(url, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body,
      });
      const { result, error } = await reply.json();
      if (error) throw Object.assign(new Error(error.message), error);
      return result;
    },
  };
}

/** A node for the tests of one file. */
export function useAnvil() {
  let child = null;
  const node = {
    url: "",
    from: "",
    request: (call) => providerAt(node.url).request(call),
    rpc: (method, ...params) => node.request({ method, params }),
    call: (to, data) => node.rpc("eth_call", { from: node.from, to, data: toHex(data) }, "latest"),
    async transact(to, data, gas = undefined) {
      const hash = await node.rpc("eth_sendTransaction", {
        from: node.from,
        to,
        gas,
        data: typeof data === "string" ? data : toHex(data),
      });
      for (;;) {
        const receipt = await node.rpc("eth_getTransactionReceipt", hash);
        if (receipt) return receipt;
      }
    },
    deploy: async ({ abi, evm }, ...args) =>
      (await node.transact(undefined, encodeDeployData({ abi, bytecode: `0x${evm.bytecode.object}`, args })))
        .contractAddress,
  };
  beforeAll(async () => {
    // The package's wrapper exits with 0 when anvil fails, so the binary is run directly.
    child = spawn(require.resolve(binary), ["--host", "127.0.0.1", "--port", "0"], {
      env: { ...process.env, LD_PRELOAD: "" },
      stdio: ["ignore", "pipe", "inherit"],
    });
    for await (const line of createInterface(child.stdout)) {
      const address = /^Listening on (127\.0\.0\.1:\d+)/.exec(line)?.[1];
      if (address === undefined) continue;
      node.url = `http://${address}`;
      break;
    }
    child.stdout.resume();
    [node.from] = await node.rpc("eth_accounts");
  });
  afterAll(async () => {
    if (child.kill()) await once(child, "exit");
  });
  return node;
}

/** solc takes seconds to load and to run, so the test files share what it gives. */
function solcOutput(input) {
  const key = createHash("sha256")
    .update(require("solc/package.json").version + input)
    .digest("hex");
  const [file, draft] = [key, `${key}.${process.pid}`].map(
    (name) => new URL(`../../build/solc/${name}`, import.meta.url),
  );
  if (!existsSync(file)) {
    mkdirSync(new URL(".", file), { recursive: true });
    writeFileSync(draft, require("solc").compile(input));
    renameSync(draft, file);
  }
  return readFileSync(file, "utf8");
}

/** The contracts by name. Throws solc's first error. */
export function compile(content = readFileSync(new URL("../evm/contracts.sol", import.meta.url), "utf8")) {
  const settings = {
    evmVersion: "cancun",
    outputSelection: { "*": { "*": ["abi", "metadata", "evm.bytecode.object"] } },
  };
  const { errors = [], contracts } = JSON.parse(
    solcOutput(JSON.stringify({ language: "Solidity", sources: { "All.sol": { content } }, settings })),
  );
  const error = errors.find(({ severity }) => severity === "error");
  if (error) throw new Error(error.formattedMessage);
  return contracts["All.sol"];
}
