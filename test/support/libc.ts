import { promisify } from "node:util";
import koffi from "koffi";
import { isWindows } from "./process";

export const libc = koffi.load(isWindows ? "msvcrt.dll" : null);
export const strlen = libc.func("size_t strlen(const char *text)");
export const strcmp = libc.func("int strcmp(const char *a, const char *b)");

const sleep = libc.func(isWindows ? "void _sleep(unsigned int time)" : "int usleep(unsigned int time)");
/** Keeps a thread of the pool asleep. */
export const sleepInPool = (milliseconds) =>
  promisify(sleep.async)(isWindows ? milliseconds : 1000 * milliseconds);

export const pointerSize = koffi.sizeof("void *");

/** The table's pointers, as bigints, with its closing NULL. */
export const pointersOf = (table) =>
  Array.from({ length: table.length / pointerSize }, (_, index) =>
    BigInt(koffi.decode(table, index * pointerSize, "uintptr_t")),
  );

/** The text that C sees at an address. */
export const textAt = (address) => koffi.decode(address, "char", -1);

const memcpy = libc.func("void *memcpy(void *to, char *const *table, size_t size)");
const strcmpAt = libc.func("int strcmp(uintptr_t a, const char *b)");

/** Has C look for `text` in a `char**`, on the pool. Every C library has these two functions. */
export async function indexIn(table, text) {
  const copy = new Uint8Array(table.length);
  await promisify(memcpy.async)(copy, table, copy.length);
  return pointersOf(copy)
    .slice(0, -1)
    .findIndex((address) => strcmpAt(address, text) === 0);
}
