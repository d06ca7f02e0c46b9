// Parameters for the functions that work on collections.
#pragma once

#include <node_api.h>

#include <optional>
#include <strcell/frozen/runs.hpp>
#include <strcell/table/string_table.hpp>
#include <strcell/vec/string_vec.hpp>

#include "frozen_file.hpp"
#include "parameters.hpp"

namespace strcell::binding {

/// A handle to a vector, a table or a frozen file. It is looked up only when asked, which is after any other
/// parameter has made its own storage unique: an earlier look could be left pointing at storage that has just
/// been let go.
class AnyCollection {
 public:
  static constexpr std::size_t width = 1;
  explicit AnyCollection(Source source) noexcept
      : handles_(source.environment.handles), handle_(source.values[0]) {}

  const AnyCollection& get() const noexcept { return *this; }

  const StringVec& vec() const { return handles_.storage<StringVec>(handle_).read().value; }

  /// Null if it is of another type.
  template <class T>
  const T* as() const {
    return handles_.find(handle_).template as<T>();
  }

  /// Not for a frozen file.
  Columns columns() const {
    const auto* table = as<StringTable>();
    return table != nullptr ? table->columns() : Columns{vec().cells(), {}, {}};
  }

  /// Without a table's holes.
  std::size_t size() const {
    if (const auto* file = as<FrozenFile>()) return file->reader().size();
    const auto* table = as<StringTable>();
    return table != nullptr ? table->keys().size() : vec().size();
  }

  /// Calls `visit(cells, index)` for each run of its keys, in order. A hole is a null.
  template <class Visit>
  void for_each_run(const Visit& visit) const {
    const auto* file = as<FrozenFile>();
    file != nullptr ? frozen::for_each_run(file->reader(), visit) : visit(columns().strings, std::size_t{0});
  }

  /// Calls `visit(index, is_present)` for each of `keys` that is not null. Not for a vector.
  template <class Visit>
  void test_each(std::span<const Cell> keys, const Visit& visit) const {
    const auto* file = as<FrozenFile>();
    if (file == nullptr)
      return handles_.storage<StringTable>(handle_).read().value.keys().test_each(keys, visit);
    file->ask([&](const frozen::Reader& reader) {
      for (std::size_t i = 0; i < keys.size(); ++i) {
        if (!keys[i].is_null()) visit(i, reader.seek(keys[i].view()).found);
      }
      return true;
    });
  }

 private:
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
