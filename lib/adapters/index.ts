/// <reference types="node" preserve="true" />
// Each store has the shape that its package asks for, and imports nothing from it, not even a type.
export type { PrefixOptions } from "./arguments";
export type { StoreCallback } from "./callbacks";
export { type FastifyRateLimitStore, fastifyRateLimitStore } from "./fastify-rate-limit-store";
export { KeyvStore } from "./keyv-store";
export { RateLimitStore, type RateLimitStoreOptions } from "./rate-limit-store";
export { type SessionStore, sessionStore } from "./session-store";
export { ThrottlerStore } from "./throttler-store";
