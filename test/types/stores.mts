import fastifyRateLimit from "@fastify/rate-limit";
import fastifySession from "@fastify/session";
import type { ThrottlerStorage } from "@nestjs/throttler";
import type { Store } from "express-rate-limit";
import session from "express-session";
import fastify from "fastify";
import { Keyv, type KeyvStoreAdapter } from "keyv";
import { Keyv as Keyv6 } from "keyv6";
import { SharedMap } from "strcell";
import {
  fastifyRateLimitStore,
  KeyvStore,
  RateLimitStore,
  sessionStore,
  ThrottlerStore,
} from "strcell/stores";

const numbers = new SharedMap({ values: "number", maxBytes: 1 << 20 });
const strings = new SharedMap({ values: "string", maxBytes: 1 << 20 });

new RateLimitStore(numbers) satisfies Store;
new ThrottlerStore(numbers) satisfies ThrottlerStorage;
fastify().register(fastifyRateLimit, { store: fastifyRateLimitStore(numbers) });

new KeyvStore(strings) satisfies KeyvStoreAdapter;
new Keyv<number>(new KeyvStore(strings));
new Keyv6<number>({ store: new KeyvStore(strings) });

session({ secret: "", store: sessionStore(strings, session) });
fastify().register(fastifySession, { secret: "", store: sessionStore(strings, fastifySession) });

// @ts-expect-error
new RateLimitStore(strings);
// @ts-expect-error
new ThrottlerStore(strings);
// @ts-expect-error
fastifyRateLimitStore(strings);
// @ts-expect-error
new KeyvStore(numbers);
// @ts-expect-error
sessionStore(numbers, session);
// @ts-expect-error
session({ secret: "", store: sessionStore(strings, fastifySession) });
