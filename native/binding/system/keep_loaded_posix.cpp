#ifndef _WIN32

#include <dlfcn.h>

#include "keep_loaded.hpp"

namespace strcell::binding {

void keep_loaded() noexcept {
  static const char inside = 0;
  Dl_info library{};
  if (dladdr(&inside, &library) != 0) dlopen(library.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
}

}  // namespace strcell::binding

#endif
