#include "../support/shared_damage.hpp"
#include "input.hpp"

void run(Input input) {
  using strcell::shared::Header;
  if (!input.rest.starts_with(Header::magic)) return strcell::test::check_damage(input);
  strcell::test::Disk disk;
  disk.bytes.assign(input.rest.begin(), input.rest.end());
  // An input is shorter than any map, and would else be refused for that alone.
  if (disk.bytes.size() >= sizeof(Header::Bytes)) {
    const auto size = strcell::detail::load_le<std::uint64_t>(disk.bytes.data() + Header::size_offset);
    if (size <= 1 << 20) disk.bytes.resize(static_cast<std::size_t>(size));
  }
  strcell::test::check_opening(disk, input);
}
