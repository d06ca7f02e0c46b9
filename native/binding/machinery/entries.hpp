// Parameters for the functions that work on collections.
#pragma once

#include <node_api.h>

#include <optional>
#include <strcell/frozen/runs.hpp>
#include <strcell/table/string_table.hpp>
#include <strcell/vec/rework.hpp>

#include "frozen_file.hpp"
#include "parameters.hpp"

namespace strcell::binding {

/// A vector, a table or a frozen file.
class AnyCollection {
 public:
  explicit AnyCollection(const Object& object) noexcept : object_(object) {}

  /// Null if it is of another type.
  template <class T>
  const T* as() const noexcept {
    return object_.as<T>();
  }

  template <class T>
  const T& only() const {
    if (as<T>() == nullptr) throw Failure{nullptr, "the handle is of another type"};
    return *as<T>();
  }

  /// Not for a frozen file.
  Columns columns() const {
    const auto* table = as<StringTable>();
    return table != nullptr ? table->columns() : Columns{only<PagedStrings>()};
  }

  /// Without a table's holes.
  std::size_t size() const {
    if (const auto* file = as<FrozenFile>())
      return file->ask([](const frozen::Reader& reader) { return reader.size(); });
    const auto* table = as<StringTable>();
    return table != nullptr ? table->keys().size() : only<PagedStrings>().size();
  }

  /// Calls `visit(cells, index)` for each run of its keys, in order. A hole is a null.
  template <class Visit>
  void for_each_run(const Visit& visit) const {
    const auto* file = as<FrozenFile>();
    file != nullptr ? frozen::for_each_run(file->reader(), visit) : columns().strings.for_each_run(visit);
  }

  /// Calls `visit(index, is_present)` for each of `keys` that is not null. Not for a vector.
  template <class Visit>
  void test_each(std::span<const Cell> keys, const Visit& visit) const {
    const auto* file = as<FrozenFile>();
    if (file == nullptr) return only<StringTable>().keys().test_each(keys, visit);
    file->ask([&](const frozen::Reader& reader) {
      for (std::size_t i = 0; i < keys.size(); ++i) {
        if (!keys[i].is_null()) visit(i, reader.seek(keys[i].view()).found);
      }
      return true;
    });
  }

  /// Its keys, in order, with no null.
  PagedStrings keys(detail::Workers workers) const {
    if (as<FrozenFile>() == nullptr) return without_nulls(columns().strings, workers);
    PagedStrings all;
    for_each_run([&](std::span<const Cell> run, std::size_t) {
      workers.stop.throw_if_asked();
      for (const Cell& key : run) all.push_cell(key);
    });
    return all;
  }

 private:
  /// Its storage is looked up at each use, because another parameter may have made that unique since.
  const Object& object_;
};

template <>
class Parameter<const AnyCollection&> {
 public:
  static constexpr std::size_t width = 1;
  explicit Parameter(Source source) : collection_(source.environment.handles.find(source.values[0])) {}
  explicit Parameter(Delivery delivery) : collection_(delivery.environment.handles.find(delivery.slot())) {}
  const AnyCollection& get() const noexcept { return collection_; }

 private:
  AnyCollection collection_;
};

/// Text as the key of a table or the entry of a vector.
template <>
class Parameter<Cell> : public Parameter<Text> {
 public:
  using Parameter<Text>::Parameter;
  Cell get() const { return cell(); }
};

/// The same to look for: nothing for a string with a lone surrogate.
using SoughtCell = std::optional<Cell>;

template <>
class Parameter<SoughtCell> : public TextReader {
 public:
  using TextReader::TextReader;
  SoughtCell get() const {
    return lone_surrogate || text.size() > Cell::max_size ? std::nullopt : SoughtCell(cell());
  }
};

}  // namespace strcell::binding
