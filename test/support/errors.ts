import { expect } from "vitest";

/** Matches an error with this code and these other properties. */
export const coded = (code, properties = {}) => expect.objectContaining({ code, ...properties });
