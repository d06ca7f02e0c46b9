// Compares the built typings with the reports in api/, or with `--write` rewrites those.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Extractor, ExtractorConfig } from "@microsoft/api-extractor";

const root = fileURLToPath(new URL("..", import.meta.url));
const entryPoints = {
  strcell: "dist",
  "strcell-arrow": "dist/arrow",
  "strcell-evm": "dist/evm",
  "strcell-stores": "dist/adapters",
};
const ignored = { logLevel: "none" };
const scratch = mkdtempSync(join(tmpdir(), "strcell-api-"));

for (const [name, folder] of Object.entries(entryPoints)) {
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(root, "package.json"),
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: join(root, folder, "index.d.ts"),
      newlineKind: "lf",
      compiler: { tsconfigFilePath: join(root, "tsconfig.json") },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: join(root, "api"),
        reportTempFolder: scratch,
        // Base classes and the types in signatures are reachable too.
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: "error" } },
        extractorMessageReporting: { default: ignored, "ae-undocumented": { logLevel: "error" } },
        tsdocMessageReporting: { default: ignored },
      },
    },
  });
  const { succeeded } = Extractor.invoke(config, { localBuild: process.argv.includes("--write") });
  if (succeeded) continue;
  console.error(`${name}: document every export, and run \`npm run api\` if the change to it is meant.`);
  process.exitCode = 1;
}
rmSync(scratch, { recursive: true });
