// Parameters for the functions that work on vectors and tables.
#pragma once

#include <node_api.h>

#include <optional>
#include <strcell/table/string_table.hpp>
#include <strcell/vec/string_vec.hpp>

#include "parameters.hpp"

namespace strcell::binding {

/// A handle to a vector or a table. It is looked up only when asked, which is after any other parameter has
/// made its own storage unique: an earlier look could be left pointing at storage that has just been let go.
class AnyCollection {
 public:
  static constexpr std::size_t width = 1;
  explicit AnyCollection(Source source) noexcept
      : handles_(source.environment.handles), handle_(source.values[0]) {}

  const AnyCollection& get() const noexcept { return *this; }

  const StringVec& vec() const { return handles_.storage<StringVec>(handle_).read().value; }

  Columns columns() const { return table() != nullptr ? table()->columns() : Columns{vec().cells(), {}, {}}; }
  std::span<const Cell> cells() const { return columns().strings; }
  /// Without a table's holes.
  std::size_t size() const { return table() != nullptr ? table()->keys().size() : vec().size(); }

 private:
  const StringTable* table() const {
    const bool is_table = handles_.find(handle_).type_tag() == &Boxed<StringTable>::tag;
    return is_table ? &handles_.storage<StringTable>(handle_).read().value : nullptr;
  }

  const HandleTable& handles_;
  napi_value handle_;
};

template <>
class Parameter<const AnyCollection&> : public AnyCollection {
  using AnyCollection::AnyCollection;
};

/// Text as the key of a table or the entry of a vector.
template <>
class Parameter<Cell> : public Parameter<Text> {
 public:
  using Parameter<Text>::Parameter;
  Cell get() const noexcept { return Cell::borrowed(text.view()); }
};

/// The same to look for: nothing for a string with a lone surrogate.
using SoughtCell = std::optional<Cell>;

template <>
class Parameter<SoughtCell> : public TextReader {
 public:
  using TextReader::TextReader;
  SoughtCell get() const noexcept {
    return lone_surrogate ? std::nullopt : SoughtCell(Cell::borrowed(text.view()));
  }
};

/// `[start, end)` of `cells`.
inline std::span<const Cell> part_of(std::span<const Cell> cells, std::size_t start, std::size_t end) {
  if (start > end || end > cells.size())
    throw Error(ErrorCode::out_of_range, "the range is outside the vector");
  return cells.subspan(start, end - start);
}

}  // namespace strcell::binding
