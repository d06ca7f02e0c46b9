import { join, sep } from "node:path";

/**
 * The folder of the core's C++ headers, for another addon's `binding.gyp`. It has forward slashes on every
 * platform, because gyp drops backslashes.
 * @example
 * // "include_dirs": ["<!(node -p \"path.relative('.', require('strcell').includeDir)\")"]
 */
export const includeDir: string = join(__dirname, "..", "native", "include").replaceAll(sep, "/");
