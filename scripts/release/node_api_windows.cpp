// A DLL names the file that each of its imports comes from, and Node-API is in whichever program loads us:
// node.exe, Electron, Bun or a renamed copy. So each function is defined here, as a jump to the host's.
// NODE_API_FUNCTIONS is `FORWARD(name)` for each.
#include <windows.h>

namespace {

FARPROC in_host(const char* name) noexcept {
  const FARPROC found = GetProcAddress(GetModuleHandleW(nullptr), name);
  // A program that embeds Node has it in a library.
  return found != nullptr ? found : GetProcAddress(GetModuleHandleW(L"libnode.dll"), name);
}

}  // namespace

#define FORWARD(name)                                         \
  extern "C" {                                                \
  __attribute__((used)) FARPROC host_##name = in_host(#name); \
  }                                                           \
  asm(".text\n.globl " #name "\n" #name ": jmp *host_" #name "(%rip)");

NODE_API_FUNCTIONS
