// Strings on their way to C, and back. What is named unsafe trusts the address that it is given.
#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <strcell/text/narrow_utf8.hpp>
#include <strcell/vec/pointer_table.hpp>

#include "../machinery/bulk.hpp"
#include "../machinery/exports.hpp"
#include "../machinery/pooled_cell.hpp"
#include "../machinery/reply.hpp"

namespace strcell::binding {

/// From a bigint.
struct ForeignAddress {
  const char* start;
};

template <>
class Parameter<ForeignAddress> : public Plain<ForeignAddress> {
 public:
  explicit Parameter(Source source) {
    std::uint64_t number = 0;
    bool lossless = false;
    check(napi_get_value_bigint_uint64(source.environment.env, source.values[0], &number, &lossless));
    take(number);
  }
  explicit Parameter(Delivery delivery) noexcept { take(detail::load<std::uint64_t>(delivery.box().bytes)); }

 private:
  void take(std::uint64_t number) noexcept {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the caller vouches for the address.
    value.start = reinterpret_cast<const char*>(static_cast<std::uintptr_t>(number));
  }
};

namespace {

/// `size` bytes or, if that is negative, those before the first zero of `unit` bytes. It need not be aligned.
std::string_view string_at(ForeignAddress address, double size, std::size_t unit) noexcept {
  if (size >= 0) return {address.start, static_cast<std::size_t>(size)};
  if (unit == 1) return address.start;
  const char* end = address.start;
  while (std::any_of(end, end + unit, [](char byte) { return byte != 0; })) end += unit;
  return {address.start, static_cast<std::size_t>(end - address.start)};
}

std::size_t find_invalid(std::string_view bytes) noexcept {
  return bytes.size() <= 32 && utf8::is_narrow(bytes) ? utf8::npos : utf8::find_invalid(bytes);
}

double reply_with_copy(Environment& environment, std::string_view bytes, bool (*is_right)(std::string_view)) {
  return reply_with(environment, bytes.size(), [&](char* to) {
    detail::move_bytes(to, bytes.data(), bytes.size());
    return is_right(bytes);
  });
}

[[noreturn]] void fail_at_pointer(ErrorCode code, std::size_t index, const char* fault,
                                  std::optional<std::uint64_t> offset) {
  char cause[120];
  std::snprintf(cause, sizeof cause, "the string at index %zu %s", index, fault);
  throw Error(code, cause, offset);
}

void push_foreign(PagedStrings& strings, std::string_view bytes, bool is_text, bool lossy) {
  const std::size_t fault = is_text ? find_invalid(bytes) : utf8::npos;
  if (fault == utf8::npos) return strings.push(Text::unchecked(bytes));
  if (!lossy) fail_at_pointer(ErrorCode::invalid_utf8, strings.size(), "has invalid UTF-8", fault);
  strings.push(Text::unchecked(String::from_utf8_lossy(bytes).view()));
}

}  // namespace

void export_c_strings(Exports& exports) {
  exports.constant("pointerSize", sizeof(void*));
  exports.constant("wideCharSize", sizeof(wchar_t));

  exports.function("encodeCString", [](Sought text, std::span<char> out, std::size_t at) {
    if (!text || text->view().find('\0') != std::string_view::npos) return -1.0;
    if (at > out.size() || text->size() >= out.size() - at) return -1.0;
    detail::move_bytes(out.data() + at, text->view().data(), text->size());
    return static_cast<double>(text->size());
  });
  exports.function("addressOf", [](Environment& environment, std::string_view bytes) {
    napi_value address = nullptr;
    check(
        napi_create_bigint_uint64(environment.env, reinterpret_cast<std::uintptr_t>(bytes.data()), &address));
    return address;
  });
  exports.posted("replyFromEntry",
                 [](Environment& environment, const PagedStrings& strings, std::size_t index) {
                   if (index >= strings.size() || strings.at(index).is_null()) return no_reply;
                   return reply_with_copy(environment, strings.at(index).view(), [](std::string_view bytes) {
                     return bytes.find('\0') == std::string_view::npos;
                   });
                 });
  exports.function("vecPointerTableSize",
                   [](const PagedStrings& strings) { return pointer_table_size(strings); });
  exports.function("vecWritePointerTable", [](const PagedStrings& strings, std::span<char> table) {
    return write_pointer_table(strings, table);
  });
  exports.function("pointAtStrings",
                   [](std::span<char> table, std::size_t count) { return point_at_strings(table, count); });

  exports.posted("unsafeReplyFromAddress", [](Environment& environment, ForeignAddress address) {
    if (address.start == nullptr) return no_reply;
    return reply_with_copy(environment, address.start,
                           [](std::string_view bytes) { return find_invalid(bytes) == utf8::npos; });
  });
  exports.posted("unsafeVecPush", [](PagedStrings& strings, ForeignAddress address, bool is_text,
                                     bool lossy) { push_foreign(strings, address.start, is_text, lossy); });
  exports.function("unsafeCellFromAddress",
                   [](CellSlot& slot, ForeignAddress address, double size, std::size_t unit) {
                     return slot.fill(EngineBytes(string_at(address, size, unit)));
                   });
  exports.function("unsafeTextFromAddress",
                   [](CellSlot& slot, ForeignAddress address, double size, bool lossy) {
                     const std::string_view bytes = string_at(address, size, 1);
                     return slot.fill(lossy ? EngineString::from_utf8_lossy(bytes) : EngineString(bytes));
                   });
  exports.function("unsafeVecFromAddress", [](ForeignAddress table, double count, bool is_text, bool lossy,
                                              bool nullable) {
    PagedStrings strings;
    while (count < 0 || static_cast<double>(strings.size()) < count) {
      const auto* string = detail::load<const char*>(table.start + strings.size() * sizeof(char*));
      if (string != nullptr) {
        push_foreign(strings, string, is_text, lossy);
      } else if (count < 0) {
        break;
      } else if (nullable) {
        strings.push_null();
      } else {
        fail_at_pointer(ErrorCode::out_of_range, strings.size(),
                        "is NULL; lower the count, or set the nullable option", std::nullopt);
      }
    }
    return new_handle(std::move(strings));
  });
}

}  // namespace strcell::binding
