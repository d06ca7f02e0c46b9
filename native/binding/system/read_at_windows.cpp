#ifdef _WIN32

#include "read_at.hpp"
#include "windows_file.hpp"

namespace strcell::binding {

std::size_t read_at(int descriptor, std::uint64_t offset, std::span<char> to) noexcept {
  HANDLE file = handle_of(descriptor);
  OVERLAPPED place{};
  place.Offset = static_cast<DWORD>(offset);
  place.OffsetHigh = static_cast<DWORD>(offset >> 32);
  DWORD count = 0;
  const bool has_read = file != INVALID_HANDLE_VALUE &&
                        ReadFile(file, to.data(), static_cast<DWORD>(to.size()), &count, &place) != 0;
  return has_read ? count : 0;
}

}  // namespace strcell::binding

#endif
