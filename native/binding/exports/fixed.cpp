// Tiny ASCII strings and hex.
#include <algorithm>
#include <iterator>
#include <strcell/fixed/hex.hpp>
#include <strcell/fixed/tiny.hpp>

#include "../machinery/exports.hpp"
#include "../machinery/pooled_cell.hpp"
#include "../machinery/reply.hpp"

namespace strcell::binding {

void export_fixed(Exports& exports) {
  exports.function("tinyFrom", [](CellSlot& slot, Text text) {
    tiny::check(text.view());
    return slot.fill(EngineBytes(text.view()));
  });
  exports.function("tinyIsAll", [](PooledCell& cell, bool digits, bool letters) {
    return tiny::is_all(cell.bytes().view(), digits, letters);
  });
  exports.function("tinyRecase", [](PooledCell& cell, bool first_upper, bool rest_upper) {
    cell.bytes() = tiny::recased<EngineHeap>(cell.bytes().view(), first_upper, rest_upper);
    return cell.commit();
  });

  exports.function("cellFromHex", [](CellSlot& slot, Text text, double wanted) {
    const hex::Digits digits(text.view());
    const std::size_t size = wanted < 0 ? digits.byte_count() : static_cast<std::size_t>(wanted);
    digits.expect_bytes(size);
    return slot.fill(EngineBytes::build(size, [&](char* to) { digits.decode({to, size}); }));
  });
  exports.function("hexDecode", [](Text text, std::span<char> out) { hex::Digits(text.view()).decode(out); });
  // Most hex is too long to be worth posting, and needs no conversion to UTF-8.
  exports.posted("replyFromHex", [](Environment& environment, napi_value string) {
    // With room for the prefix, for a NUL, and to tell that there is more.
    char16_t units[2 * max_reply + 6];
    char text[std::size(units)];
    std::size_t count = 0;
    if (napi_get_value_string_utf16(environment.env, string, units, std::size(units), &count) != napi_ok)
      return no_reply;
    for (std::size_t at = 0; at < count; ++at)
      text[at] = static_cast<char>(std::min(units[at], char16_t{0x7F}));
    const std::string_view digits = hex::without_prefix({text, count});
    return reply_with(environment, digits.size() / 2,
                      [&](char* to) { return digits.size() % 2 == 0 && hex::try_decode(digits, to); });
  });
  exports.posted("toHex", [](Environment& environment, std::string_view bytes) {
    const std::size_t size = checked_size(2 * std::uint64_t{bytes.size()} + 2);
    char on_stack[256];
    Buffer<char> on_heap(size > sizeof on_stack ? size : 0);
    char* text = on_heap.empty() ? on_stack : on_heap.data();
    text[0] = '0';
    text[1] = 'x';
    hex::encode(bytes, text + 2);
    return environment.heap.create_string({text, size});
  });
}

}  // namespace strcell::binding
