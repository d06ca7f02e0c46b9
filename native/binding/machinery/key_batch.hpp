// The parameter of a call on many JS strings. Their UTF-16 lies end to end in one array, and another has
// where each ends. Reading them takes no Node-API call, so any thread may do it.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <strcell/cell/cell.hpp>
#include <strcell/text/utf16.hpp>

#include "parameters.hpp"

namespace strcell::binding {

class KeyBatch {
 public:
  static constexpr std::size_t width = 2;
  /// Of one key.
  static constexpr std::size_t max_units = 256;

  explicit KeyBatch(Source source)
      : units_(Parameter<std::span<char16_t>>(source).get()),
        ends_(Parameter<std::span<std::uint32_t>>({source.environment, source.values + 1}).get()) {}

  const KeyBatch& get() const noexcept { return *this; }
  std::size_t size() const noexcept { return ends_.size(); }

  /// Calls `visit(cells, index)` for each run of the keys from `first` to `last`, which are as
  /// `Posted::sought` gives them.
  template <class Visit>
  void for_each_run(std::size_t first, std::size_t last, const Visit& visit) const {
    Run run;
    for (; first < last; first += Run::capacity)
      visit(convert(first, std::min(Run::capacity, last - first), run), first);
  }

 private:
  struct Run {
    static constexpr std::size_t capacity = 64;

    std::array<Cell, capacity> cells;
    char bytes[capacity * max_units * utf16::max_bytes_per_unit + Cell::width];
  };

  std::u16string_view units_of(std::size_t key) const noexcept {
    const std::size_t end = std::min<std::size_t>(ends_[key], units_.size());
    const std::size_t start = std::min<std::size_t>(key == 0 ? 0 : ends_[key - 1], end);
    return {units_.data() + start, std::min(end - start, max_units)};
  }

  STRCELL_NOINLINE STRCELL_FLATTEN std::span<const Cell> convert(std::size_t first, std::size_t count,
                                                                 Run& run) const noexcept {
    std::array<std::size_t, Run::capacity> sizes;
    char* to = run.bytes;
    for (std::size_t i = 0; i < count; to += sizes[i++])
      sizes[i] = utf16::up_to_lone_surrogate(units_of(first + i), to).first.size();
    // A second pass, since a wide load of bytes that have just been stored one by one would wait for them.
    to = run.bytes;
    for (std::size_t i = 0; i < count; to += sizes[i++]) {
      run.cells[i] =
          sizes[i] < Cell::width ? Cell::inlined_from_window(to, sizes[i]) : Cell::borrowed({to, sizes[i]});
    }
    return {run.cells.data(), count};
  }

  std::span<const char16_t> units_;
  std::span<const std::uint32_t> ends_;
};

template <>
class Parameter<const KeyBatch&> : public KeyBatch {
  using KeyBatch::KeyBatch;
};

}  // namespace strcell::binding
