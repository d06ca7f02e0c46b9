// Each `ts` block in the README and docs is a whole program. In it, `expression; // → value` claims a result, and
// `expression; // → throws CODE` an error. EXAMPLES_NODE names another Node binary to run them with.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { beforeAll, expect, test } from "vitest";
import { compile, useAnvil } from "../support/chain";
import { compileCpp } from "../support/compiler";
import { scratchFolder } from "../support/files";
import { blocksIn } from "../support/pages";
import { isEmulated, root, typeCheck } from "../support/process";

// Inside the package, so that its name and its dependencies resolve.
const folder = join(root, "test/docs/build");
// Under Wine there is no compiler, and no loopback TCP to reach a chain.
const node = isEmulated ? undefined : useAnvil();
const examples = blocksIn("ts")
  .filter(({ code }) => node !== undefined || !code.includes("RPC_URL"))
  .map((block) => ({ ...block, file: block.name.replace(/\W/g, "-") }));
let { env } = process;

function withClaimsChecked(code) {
  const checked = code
    .replace(/^(.+); \/\/ → throws (\w+)$/gm, 'claims.throws(() => $1, { code: "$2" });')
    .replace(/^(.+); \/\/ → (.+)$/gm, "void claims.deepStrictEqual($1, $2);");
  expect(checked).not.toContain("→");
  return `import * as claims from "node:assert"; ${checked}`;
}

beforeAll(async () => {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  for (const { file, code } of examples) writeFileSync(join(folder, `${file}.mts`), withClaimsChecked(code));
  const compilerOptions = { rootDir: ".", outDir: ".", declaration: false, noUnusedLocals: false };
  const project = { extends: "../../../tsconfig.json", compilerOptions, include: ["*.mts"], exclude: [] };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(project));
  expect(typeCheck(folder)).toEqual({ status: 0, stdout: "" });

  if (node === undefined) return;
  const key = generatePrivateKey();
  await node.rpc("anvil_setBalance", privateKeyToAddress(key), "0xffffffffffffffff");
  env = { ...process.env, RPC_URL: node.url, PRIVATE_KEY: key, TOKEN: await node.deploy(compile().Token) };
});

test.each(examples)("the example at $name does what it says", ({ file }) => {
  const binary = process.env.EXAMPLES_NODE ?? process.execPath;
  const options = { cwd: scratchFolder(), env, encoding: "utf8", timeout: 60_000 };
  const { status, stderr } = spawnSync(binary, [join(folder, `${file}.mjs`)], options);
  expect(status, stderr).toBe(0);
});

test.skipIf(isEmulated).each(blocksIn("cpp"))("the example at $name prints what it says", ({ code }) => {
  const program = join(scratchFolder(), "example");
  const { status, stderr } = compileCpp(code, "-o", program);
  expect(status, stderr).toBe(0);
  expect(String(execFileSync(program))).toBe(`${/\/\/ prints (.+)/.exec(code)[1]}\n`);
});
