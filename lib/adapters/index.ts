/// <reference types="node" preserve="true" />
// Each store has the shape that its package asks for, and imports nothing from it, not even a type.
export { KeyvStore } from "./keyv-store";
export { RateLimitStore, type RateLimitStoreOptions } from "./rate-limit-store";
