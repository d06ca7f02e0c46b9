#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <strcell/base/system.hpp>
#include <vector>

#include "support/harness.hpp"

TEST(a_mapping_is_aligned_and_usable_to_its_end) {
  namespace os = strcell::detail::system;
  for (const std::size_t size : {os::page_size(), os::huge_page, 3 * os::huge_page + os::page_size()}) {
    char* start = static_cast<char*>(os::map(size, false));
    CHECK(start != nullptr && reinterpret_cast<std::uintptr_t>(start) % os::huge_page == 0);
    CHECK(start[0] == 0 && start[size - 1] == 0);
    os::unmap(start, size);
  }
  CHECK(os::map(-os::page_size(), false) == nullptr);
}

#if SIZE_MAX == UINT32_MAX
// The pages are never touched, so this takes addresses and no memory.
TEST(mappings_fill_a_32_bit_address_space_and_leave_room_for_malloc) {
  namespace os = strcell::detail::system;
  for (const std::size_t size : {os::huge_page, 4 * os::huge_page, 16 * os::huge_page}) {
    std::vector<void*> mappings;
    mappings.reserve(SIZE_MAX / size);
    while (void* start = os::map(size, false)) mappings.push_back(start);
    void* volatile room = std::malloc(std::size_t{32} << 20);
    const bool had_room = room != nullptr;
    std::free(room);
    for (void* start : mappings) os::unmap(start, size);
    // A process has 3 or 4 GiB.
    CHECK(mappings.size() * size >= std::size_t{2560} << 20);
    CHECK(had_room);
  }
}
#endif
