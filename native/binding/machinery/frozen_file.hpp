#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <strcell/frozen/reader.hpp>
#include <string_view>
#include <utility>

#include "../system/mapped_file.hpp"

namespace strcell::binding {

/// The bytes of a frozen file, mapped or in memory of their own, and their reader. Copies share both.
class FrozenFile {
 public:
  explicit FrozenFile(const OpenFile& file) : opened_(std::make_shared<Opened>(file)) {}
  explicit FrozenFile(Buffer<char> bytes) : opened_(std::make_shared<Opened>(std::move(bytes))) {}

  const frozen::Reader& reader() const noexcept { return opened_->reader; }

  std::shared_ptr<const frozen::Reader> share() const noexcept { return {opened_, &opened_->reader}; }

  /// Gives `query(reader)`, unless the file has changed under it.
  template <class Query>
  auto ask(const Query& query) const {
    return reader().guarded([&] { return query(reader()); });
  }

  std::size_t memory_usage() const noexcept { return reader().file().size(); }
  /// A process may have only so many mappings, however small; and a large one takes no memory of its own.
  std::size_t weight() const noexcept {
    return opened_->mapping ? std::clamp<std::size_t>(memory_usage(), 1 << 16, 1 << 22) : memory_usage();
  }

 private:
  struct Opened {
    explicit Opened(const OpenFile& file)
        : mapping(std::in_place, file), reader(mapping->bytes(), mapping->seal()) {}
    explicit Opened(Buffer<char> bytes) : copy(std::move(bytes)), reader({copy.data(), copy.size()}) {}

    std::optional<MappedFile> mapping;
    Buffer<char> copy;
    frozen::Reader reader;
  };

  std::shared_ptr<const Opened> opened_;
};

}  // namespace strcell::binding
