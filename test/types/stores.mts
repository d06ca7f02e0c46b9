import type { Store } from "express-rate-limit";
import { Keyv, type KeyvStoreAdapter } from "keyv";
import { SharedMap } from "strcell";
import { KeyvStore, RateLimitStore } from "strcell/stores";

const numbers = new SharedMap({ values: "number", maxBytes: 1 << 20 });
const strings = new SharedMap({ values: "string", maxBytes: 1 << 20 });

new RateLimitStore(numbers) satisfies Store;
new KeyvStore(strings) satisfies KeyvStoreAdapter;
new Keyv<number>(new KeyvStore(strings));
// @ts-expect-error
new RateLimitStore(strings);
// @ts-expect-error
new KeyvStore(numbers);
