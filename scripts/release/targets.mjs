/**
 * @typedef {object} Target
 * @property {string} triple What Zig calls it, with the oldest system that the binary must run on.
 * @property {string} file Where node-gyp-build looks for it, under prebuilds/.
 * @property {string[]} [flags]
 */

/** @type {Record<string, Target>} */
export const targets = {
  "linux-x64": { triple: "x86_64-linux-gnu.2.17", file: "linux-x64/strcell.glibc.node" },
  "linux-arm64": { triple: "aarch64-linux-gnu.2.17", file: "linux-arm64/strcell.glibc.node" },
  "linux-armv7": {
    triple: "arm-linux-gnueabihf.2.17",
    file: "linux-arm/strcell.armv7.glibc.node",
    // As Node's own armv7 build, it does not assume NEON.
    flags: ["-mcpu=generic+v7a+vfp3d16-neon-d32"],
  },
  "linux-x64-musl": { triple: "x86_64-linux-musl", file: "linux-x64/strcell.musl.node" },
  "linux-arm64-musl": { triple: "aarch64-linux-musl", file: "linux-arm64/strcell.musl.node" },
  "win32-x64": { triple: "x86_64-windows-gnu", file: "win32-x64/strcell.node" },
  "darwin-arm64": { triple: "aarch64-macos.11.0", file: "darwin-arm64/strcell.node" },
  "darwin-x64": { triple: "x86_64-macos.11.0", file: "darwin-x64/strcell.node" },
};
