#pragma once

#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace strcell::binding {

/// Unless it is asked, glibc keeps the free pages that lie below any live block. Elsewhere this does nothing.
inline void return_free_malloc_pages() noexcept {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace strcell::binding
