#include <array>
#include <strcell/text/string.hpp>
#include <string>

#include "support/edit_model.hpp"
#include "support/random.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

constexpr std::size_t width = Cell::width;

/// Hands out one static array, to show that a cell asks nothing more of its heap.
struct ArenaHeap {
  alignas(4) static inline std::array<char, 256> arena;
  static inline std::size_t allocated = 0;
  static inline std::size_t freed = 0;

  static void* allocate(std::size_t size) {
    if (size > arena.size()) throw std::bad_alloc();
    allocated = size;
    return arena.data();
  }
  static void deallocate(void* /*memory*/, std::size_t size) noexcept { freed = size; }
};

}  // namespace

TEST(a_string_is_three_words_with_or_without_a_value) {
  CHECK(sizeof(String) == (sizeof(void*) == 8 ? 24 : 12));
  String none = String::null();
  CHECK(!none.has_value() && none.empty() && none.c_str() == nullptr);
  CHECK(none != String() && none > String("zzz") && none == String::null());
  none.push("");
  CHECK(none.has_value() && none == String());
}

TEST(the_tag_gives_the_inline_length) {
  for (std::size_t size = 0; size <= width; ++size) {
    const std::string content(size, 'x');
    CHECK(allocations_in([&] {
            const Bytes bytes(content);
            CHECK(bytes.is_inline() && bytes.view() == content);
            CHECK(bytes.cell().tag() == (size == width ? 'x' : size == width - 1 ? 0 : 0xC0 + size));
            CHECK(size == width || bytes.cell().data()[size] == '\0');
          }) == 0);
    const std::string window(width, 'x');
    CHECK(size == width || Cell::inlined_from_window(window.data(), size).same_bits(Cell::inlined(content)));
  }
}

TEST(a_full_cell_is_inline_only_if_its_last_byte_cannot_be_a_tag) {
  for (int last = 0; last < 256; ++last) {
    const std::string content = std::string(width - 1, 'x') + static_cast<char>(last);
    const Bytes bytes(content);
    CHECK(bytes.view() == content && bytes.is_inline() == (last >= 0x01 && last <= 0xBF));
  }
}

TEST(the_heap_form_has_the_same_layout_in_either_byte_order) {
  Bytes bytes(std::string(0x0102, 'x'));
  bytes.reserve_more(0x030405 - 0x0102);
  const std::string_view bits(bytes.cell().bits(), width);
  CHECK(bits.substr(width - 8) == std::string_view("\x02\x01\0\0\x05\x04\x03\xD8", 8));
  CHECK(!Cell::has_prefix || bits.substr(0, 8) == "xxxxxxxx");
}

TEST(equality_sees_every_byte_in_every_form) {
  for (std::size_t size = 1; size <= 270; size += size < 140 || size > 250 ? 1 : 7) {
    const std::string content(size, 'x');
    Bytes on_heap(content);
    on_heap.move_to_heap();
    CHECK(on_heap == Bytes(content) && on_heap != Bytes(content + "x") && on_heap != Bytes::null());
    CHECK(Bytes::null() != on_heap && Bytes(content) == on_heap);
    for (std::size_t at = 0; at < size; ++at) {
      std::string changed = content;
      changed[at] = 'y';
      Bytes other(changed);
      CHECK(on_heap != other);
      other.move_to_heap();
      CHECK(on_heap != other);
    }
  }
}

TEST(a_full_cell_moves_to_the_heap_once_for_its_nul) {
  const std::string content(width, 'x');
  String string(content);
  CHECK(allocations_in([&] { CHECK(string.c_str() == content); }) == 1);
  CHECK(allocations_in([&] { CHECK(string.c_str() == content); }) == 0);
}

TEST(a_literal_is_borrowed_until_the_first_write) {
  static constexpr char literal[] = "a literal that is longer than a cell";
  String string;
  CHECK(allocations_in([&] { string = String::from_static(literal); }) == 0);
  const String copy = string;
  CHECK(string.c_str() == literal && string.bytes().cell().tag() == 0xD9 && string == String(literal));
  string.push("!");
  CHECK(string.view() == std::string(literal) + "!" && copy.view().data() == literal);
  string = copy;
  string.truncate(9);
  CHECK(string.is_inline() && string.c_str() == std::string("a literal"));
}

TEST(the_heap_is_a_policy) {
  CHECK(allocations_in([] {
          const BasicString<ArenaHeap> string(std::string(100, 'x'));
          CHECK(string.view().data() == ArenaHeap::arena.data() + 4);
        }) == 0);
  CHECK(ArenaHeap::allocated == 4 + 100 + 1 && ArenaHeap::freed == ArenaHeap::allocated);
}

TEST(the_recorded_capacity_is_the_allocated_one_on_both_sides_of_the_spill) {
  const std::string content(40, 'x');
  const std::size_t capacities[] = {16'711'422, 16'777'213, 16'777'214, 16'777'215, 16'777'216, 20'000'000};
  const auto holds = [&](const Bytes& bytes, std::size_t capacity) {
    const bool spilled = capacity > 16'777'214;
    return bytes.capacity() == capacity && bytes.view() == content &&
           bytes.cell().capacity_is_spilled() == spilled &&
           live_bytes() == static_cast<std::int64_t>(capacity) + (spilled ? 9 : 5);
  };
  for (const std::size_t from : capacities) {
    for (const std::size_t to : capacities) {
      Bytes bytes(content);
      bytes.reserve_more(from - content.size());
      CHECK(holds(bytes, from));
      bytes.reserve_more(to - content.size());
      CHECK(holds(bytes, to > from ? from * 3 / 2 : from));
      bytes.shrink_to(to);
      CHECK(holds(bytes, to));
    }
  }
}

TEST(a_string_above_16_mib_keeps_its_capacity_in_the_block) {
  const std::string content((std::size_t{1} << 24) + 1, 'x');
  Bytes bytes(content);
  const Bytes clone = bytes;
  bytes.append("y");
  CHECK(clone.cell().capacity_is_spilled() && clone.capacity() == content.size() && clone.view() == content);
  CHECK(bytes.view() == content + "y" && bytes.capacity() == content.size() * 3 / 2);
}

TEST(a_size_past_the_limit_is_refused_before_anything_is_allocated) {
  Bytes bytes("abc");
  for (const std::uint64_t extra :
       {std::uint64_t{Cell::max_size} - 2, std::uint64_t{1} << 32, UINT64_MAX - 1}) {
    CHECK(allocations_in([&] { CHECK(throws(ErrorCode::capacity, [&] { bytes.reserve_more(extra); })); }) ==
          0);
  }
  CHECK(throws(ErrorCode::capacity, [] { checked_product(std::uint64_t{1} << 32, std::uint64_t{1} << 32); }));
  CHECK(bytes.view() == "abc");
}

TEST(a_saturated_refcount_never_frees) {
  detail::RefCount count(detail::RefCount::saturated - 1);
  for (int i = 0; i < 3; ++i) count.retain();
  CHECK(detail::load<std::uint32_t>(&count) == 0xC0000000);
  for (int i = 0; i < 10; ++i) CHECK(!count.release());
  CHECK(detail::load<std::uint32_t>(&count) == 0xC0000000);
}

TEST(random_edits_agree_with_std_string_in_content_form_and_allocations) {
  for (std::uint32_t seed = 0; seed < 1500; ++seed) {
    Random random(seed);
    EditModel<Random> model(random);
    for (int step = 0; step < 60; ++step) model.step();
  }
}
