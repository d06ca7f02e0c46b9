#include <string>

#include "../support/snapshot_model.hpp"
#include "input.hpp"

using namespace strcell;

namespace {

/// Whatever opens must be written again the same, but for the bits of a NaN.
void check(const std::string& bytes, std::size_t chunk_size) {
  std::string again;
  if (const auto error = test::error_from([&] { again = test::reopened(bytes, chunk_size); })) {
    CHECK(error->code() == ErrorCode::bad_snapshot);
  } else {
    const bool has_numbers =
        snapshot::Kind{detail::byte(bytes[snapshot::kind_offset])} == snapshot::Kind::number_map;
    CHECK(has_numbers ? again.size() == bytes.size() && test::reopened(again, 64) == again : again == bytes);
  }
}

}  // namespace

void run(Input input) {
  std::string bytes(input.rest);
  check(bytes, 1 + input.below(64));
  if (bytes.size() < snapshot::checksum_size) return;
  // A right checksum lets the input reach the checks that come after it.
  const std::size_t body = bytes.size() - snapshot::checksum_size;
  detail::store_le(bytes.data() + body, detail::crc32({bytes.data(), body}));
  check(bytes, 1 + input.below(256));
}
