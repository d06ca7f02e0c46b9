/** The environment in which node-gyp uses every core, and on Linux a precompiled header. */
export const buildEnvironment = {
  JOBS: "max",
  ...(process.platform === "linux" && { MAKEFILES: "../scripts/build/precompile.mk" }),
  ...process.env,
};
