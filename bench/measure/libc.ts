import koffi from "koffi";

const libc = koffi.load(process.platform === "win32" ? "msvcrt.dll" : null);

export const strlen = libc.func("size_t strlen(const char *text)");
export const strcmp = libc.func("int strcmp(const char *a, const char *b)");
