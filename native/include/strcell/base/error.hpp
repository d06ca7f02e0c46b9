#pragma once

#include <cstdint>
#include <cstdio>
#include <exception>
#include <optional>

namespace strcell {

enum class ErrorCode : std::uint8_t {
  invalid_utf8,
  invalid_utf16,
  interior_nul,
  char_boundary,
  capacity,
  out_of_range,
  bad_snapshot,
  not_ascii,
  invalid_hex,
  corrupted,
  invalid_line,
  not_text,
  busy,
};

/// Bad input. Apart from this the core throws only `std::bad_alloc`, and a call that throws either leaves
/// its target as it was. Making one allocates nothing.
class Error : public std::exception {
 public:
  Error(ErrorCode code, const char* cause, std::optional<std::uint64_t> offset = std::nullopt,
        std::optional<std::uint64_t> line = std::nullopt) noexcept
      : code_(code), offset_(offset), line_(line) {
    using Printed = unsigned long long;
    if (offset && line) {
      std::snprintf(message_, sizeof message_, "%s on line %llu (offset %llu)", cause, Printed{*line},
                    Printed{*offset});
    } else if (line) {
      std::snprintf(message_, sizeof message_, "line %llu %s", Printed{*line}, cause);
    } else if (offset) {
      std::snprintf(message_, sizeof message_, "%s at offset %llu", cause, Printed{*offset});
    } else {
      std::snprintf(message_, sizeof message_, "%s", cause);
    }
  }

  const char* what() const noexcept override { return message_; }
  ErrorCode code() const noexcept { return code_; }
  std::optional<std::uint64_t> offset() const noexcept { return offset_; }
  /// Counted from 1.
  std::optional<std::uint64_t> line() const noexcept { return line_; }
  /// The option that is at fault or that settles the matter, as JS spells it. Null if there is none.
  const char* option() const noexcept { return option_; }

  /// A copy that names `option`, which must be a literal.
  Error naming(const char* option) const noexcept {
    Error named = *this;
    named.option_ = option;
    return named;
  }

 private:
  ErrorCode code_;
  std::optional<std::uint64_t> offset_;
  std::optional<std::uint64_t> line_;
  const char* option_ = nullptr;
  char message_[400];
};

}  // namespace strcell
