#pragma once

#include <cassert>
#include <cstddef>
#include <string_view>

#include "../base/buffer.hpp"
#include "../cell/bytes.hpp"
#include "reader.hpp"

namespace strcell::frozen {

/// Builds keys by rank. The next rank takes one edit, and any other at most a block of them.
class Cursor {
 public:
  explicit Cursor(const Reader& reader) noexcept : reader_(reader) {}

  /// Valid until the next call. `rank` must be below the reader's size.
  std::string_view key_at(std::size_t rank) {
    assert(rank < reader_.size());
    if (rank < rank_ || rank / keys_per_block != rank_ / keys_per_block) {
      block_ = reader_.block(rank / keys_per_block);
      rank_ = rank - rank % keys_per_block;
      apply({key_.size(), block_.head()});
    }
    for (; rank_ < rank; ++rank_) apply(block_.next(key_.size()));
    return {key_.data(), key_.size()};
  }

 private:
  void apply(const Edit& edit) {
    key_.truncate(key_.size() - edit.drop);
    key_.reserve_more(std::max(edit.added.size(), first_capacity));
    char* to = key_.extend(edit.added.size());
    checked_size(key_.size());
    // Most edits are short, and the file has 8 more bytes after any. A copy of a fixed size is not a call.
    edit.added.size() <= 8 ? detail::store(to, detail::load<std::uint64_t>(edit.added.data()))
                           : detail::move_bytes(to, edit.added.data(), edit.added.size());
  }

  static constexpr std::size_t first_capacity = 64;

  const Reader& reader_;
  BlockReader block_;
  Buffer<char> key_;
  /// That of `key_`.
  std::size_t rank_ = SIZE_MAX;
};

}  // namespace strcell::frozen
