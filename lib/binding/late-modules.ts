// Modules that few calls need, and that would slow the package's start.

export const loadCrypto = (): typeof import("node:crypto") => require("node:crypto");
export const loadNet = (): typeof import("node:net") => require("node:net");

/** The Encoding Standard's decoders, since Node's own misread Korean and Hong Kong files. The build makes this file. */
export const loadDecoders = (): Pick<typeof import("node:util"), "TextDecoder"> => require("./decoders.js");
