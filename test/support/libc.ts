import koffi from "koffi";

export const libc = koffi.load(null);
export const strlen = libc.func("size_t strlen(const char *text)");
export const strcmp = libc.func("int strcmp(const char *a, const char *b)");
export const usleep = libc.func("int usleep(unsigned int microseconds)");
export const getsubopt = libc.func("int getsubopt(char **option, char *const *tokens, char **value)");

export const pointerSize = koffi.sizeof("void *");

/** The table's pointers, as bigints, with its closing NULL. */
export const pointersOf = (table) =>
  Array.from({ length: table.length / pointerSize }, (_, index) =>
    BigInt(koffi.decode(table, index * pointerSize, "uintptr_t")),
  );

/** The text that C sees at an address. */
export const textAt = (address) => koffi.decode(address, "char", -1);
