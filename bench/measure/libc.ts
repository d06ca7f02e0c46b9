import koffi from "koffi";

const libc = koffi.load(process.platform === "win32" ? "msvcrt.dll" : null);

export const strlen = libc.func("size_t strlen(const char *text)");
export const strcmp = libc.func("int strcmp(const char *a, const char *b)");
/** With a size of 0 it does nothing, so a call costs what passing the table does. */
export const searchTable = libc.func("void *memchr(const char **table, int byte, size_t size)");
