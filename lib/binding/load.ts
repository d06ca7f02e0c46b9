import { join } from "node:path";
import { startupSnapshot } from "node:v8";
import { codedError } from "../checks/errors";

/** Every file of the bundle lies in dist/ itself. */
export const packageFolder = join(__dirname, "..");

/** The binary that was built here, or else the prebuild for this platform. */
export function loadAddon(): unknown {
  if (isBuildingSnapshot()) {
    throw codedError(
      "ERR_ADDON_NOT_LOADED",
      "strcell cannot be loaded under --build-snapshot, since a startup snapshot cannot hold a native addon. " +
        "Load it in the function given to v8.startupSnapshot.setDeserializeMainFunction.",
    );
  }
  try {
    return require("node-gyp-build")(packageFolder);
  } catch (cause) {
    const failure = `strcell could not load its native addon for ${process.platform}-${process.arch}.`;
    throw codedError("ERR_ADDON_NOT_LOADED", [failure, ...advice(cause)].join("\n- "), { cause });
  }
}

/** Bun and Deno may lack the function, or have one that throws. */
function isBuildingSnapshot(): boolean {
  return !process.versions.bun && !process.versions.deno && Boolean(startupSnapshot.isBuildingSnapshot());
}

function advice(cause: unknown): string[] {
  const { name, code } = Object(cause);
  if (
    "Deno" in globalThis &&
    (name === "NotCapable" || name === "PermissionDenied" || isDeniedByDeno("read"))
  )
    return ["Run Deno with --allow-env --allow-read --allow-ffi."];
  if (code === "ERR_DLOPEN_DISABLED" || code === "ERR_ACCESS_DENIED")
    return [
      "Run Node without --no-addons, and under its permission model with --allow-addons and --allow-fs-read.",
      `It must be allowed to read ${packageFolder}, the package node-gyp-build${process.platform === "linux" ? ", and /etc/alpine-release, whether or not that exists" : ""}.`,
    ];
  const overrides = ["npm_config_arch", "npm_config_platform", "LIBC", "ARM_VERSION"].filter(
    (name) => process.env[name],
  );
  return [
    ...overrides.map(
      (name) =>
        `${name}=${process.env[name]} in the environment chooses the binary; unset it if that is wrong.`,
    ),
    ...(process.platform === "linux" && !process.env.LIBC
      ? ["On a system with musl other than Alpine, set LIBC=musl."]
      : []),
    "If node_modules came from another platform, as in a container image, install again on this one.",
    'If you use a bundler, mark "strcell" as external, and ship it in node_modules.',
    "To build it, install Python and a C++20 compiler, and run `npx strcell build`.",
  ];
}

/** The search for a binary takes a folder that it may not read for an empty one. */
function isDeniedByDeno(name: string): boolean {
  return Object(globalThis).Deno.permissions.querySync({ name, path: packageFolder }).state !== "granted";
}
