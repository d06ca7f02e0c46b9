// Builds this platform's binary into prebuilds/. `npm pack` runs it, also in a clone with nothing installed.
import { execSync } from "node:child_process";
import { existsSync, rmSync } from "node:fs";
import { buildEnvironment } from "./build/settings.mjs";

// Standard output is left to `npm pack`, whose callers parse it.
const options = {
  stdio: ["ignore", 2, 2],
  env: { ...buildEnvironment, npm_config_dry_run: "false" },
};

if (!existsSync("node_modules/prebuildify")) execSync("npm ci --ignore-scripts --include=dev", options);
// A binary from earlier source must not be packed.
rmSync("prebuilds", { recursive: true, force: true });
// One Node-API binary serves every Node version, so the headers of the one that is running will do.
const libc = process.platform === "linux" ? "--tag-libc" : "";
execSync(`npx prebuildify --napi --strip ${libc} --target ${process.versions.node}`, options);
