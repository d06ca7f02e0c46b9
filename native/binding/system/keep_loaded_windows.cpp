#ifdef _WIN32

#include <windows.h>

#include "keep_loaded.hpp"

namespace strcell::binding {

void keep_loaded() noexcept {
  static const wchar_t inside = 0;
  HMODULE library = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN, &inside,
                     &library);
}

}  // namespace strcell::binding

#endif
