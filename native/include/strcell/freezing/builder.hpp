// Makes the bytes of a frozen file from a sequence. The same entries give the same bytes, on any platform,
// with any memory and any number of threads.
//
// The size of each part of the file, and the width of its numbers, depend on all the entries. So threads
// first write the blocks and the value bytes, with plain notes for the rest. The tables are then made from
// the notes.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "../base/parallel.hpp"
#include "../frozen/nodes.hpp"
#include "edit_list.hpp"
#include "tape.hpp"

namespace strcell::frozen {

class Builder {
 public:
  /// `header` has the types, and says whether the file is ranked. The file's bytes go into `out`.
  Builder(const Header& header, Workspace& space, Spool& out, detail::Workers workers) noexcept
      : header_(header), notes_(space), out_(out), workers_(workers) {}

  /// It frees the sequence as soon as it can.
  Tape build(Sequence entries) {
    if (entries.size() > max_count)
      throw Error(ErrorCode::capacity, "a frozen file holds at most 4,294,967,294 keys");
    header_.count = entries.size();
    const EditList edits(entries, workers_);
    const Parts parts = encode_all(entries, edits);
    entries = {};
    header_.edit_count = edits.entries().size();
    header_.blocks_size = parts.blocks.size();
    header_.values_size = parts.value_bytes.size();
    if (header_.value_type != ValueType::none) {
      header_.value_width = static_cast<std::uint8_t>(
          header_.has_value_bytes() ? width_for(header_.values_size) : parts.number_width);
    }
    const Layout layout(header_);
    TapeWriter listed(out_);
    for (const EditList::Entry& entry : edits.entries()) listed.put({entry.data(), entry.size()});

    Tape body = nodes(parts.heads, layout);
    body.append(listed.finish());
    body.append(running_sums(parts.block_sizes, layout.bound_width));
    body.append(parts.blocks);
    body.append(header_.has_value_bytes() ? running_sums(parts.values, header_.value_width)
                                          : numbers(parts.values, layout));
    body.append(parts.value_bytes);
    return sealed(body, layout);
  }

 private:
  struct Parts {
    Tape blocks;
    Tape value_bytes;
    /// The notes: each block's head and size, and each value's size or number.
    Tape heads;
    Tape block_sizes;
    Tape values;
    std::size_t number_width = 1;
  };

  /// Numbers that are all small and whole, as ids and counts are, take only the bytes that they need.
  static std::size_t width_of(double number) noexcept {
    const bool is_small = !std::signbit(number) && number <= UINT32_MAX && number == std::floor(number);
    return is_small ? width_for(static_cast<std::uint32_t>(number)) : 8;
  }

  /// Calls `work(share, begin, end)` on all threads, for as many equal shares of `[0, size)` as `shares` has.
  template <class Share, class Work>
  std::vector<Share> in_shares(std::uint64_t size, const Work& work) const {
    std::vector<Share> shares(workers_.threads == 1 ? 1 : 8 * std::size_t{workers_.threads});
    detail::for_each_task(workers_, shares.size(), [&](std::size_t share, unsigned) {
      shares[share] = work(size * share / shares.size(), size * (share + 1) / shares.size());
    });
    return shares;
  }

  Parts encode_all(const Sequence& entries, const EditList& edits) {
    Parts all;
    const auto work = [&](std::uint64_t begin, std::uint64_t end) {
      return encode(entries, edits, begin, end);
    };
    for (const Parts& share : in_shares<Parts>(divide_up(entries.size(), keys_per_block), work)) {
      for (const auto part :
           {&Parts::blocks, &Parts::value_bytes, &Parts::heads, &Parts::block_sizes, &Parts::values})
        (all.*part).append(share.*part);
      all.number_width = std::max(all.number_width, share.number_width);
    }
    return all;
  }

  Parts encode(const Sequence& entries, const EditList& edits, std::uint64_t first_block,
               std::uint64_t end_block) {
    TapeWriter blocks(out_);
    TapeWriter value_bytes(out_);
    TapeWriter heads(notes_);
    TapeWriter block_sizes(notes_);
    TapeWriter values(notes_);
    std::size_t width = 1;
    SequenceCursor cursor(entries);
    const auto note_value = [&] {
      if (entries.type == ValueType::none) return;
      const Value value = cursor.value();
      if (entries.type == ValueType::number) {
        width = std::max(width, width_of(value.number));
        return values.put_number(detail::load<std::uint64_t>(&value.number));
      }
      values.put_number(value.bytes.size());
      value_bytes.put(value.bytes);
    };
    for (std::uint64_t block = first_block; block < end_block; ++block) {
      workers_.stop.throw_if_asked();
      block == first_block ? cursor.seek(block * keys_per_block) : cursor.next();
      const std::string_view head = cursor.key();
      heads.put_sized(head);
      std::uint64_t size = blocks.put(head.size() + detail::max_leb128_size, [&](char* to) {
        return std::copy(head.begin(), head.end(), detail::store_leb128(to, head.size()));
      });
      note_value();
      for (std::uint64_t left = std::min<std::uint64_t>(entries.size() - cursor.rank(), keys_per_block);
           --left != 0;) {
        cursor.next();
        const Edit edit = cursor.edit();
        size += blocks.put(edit.added.size() + EditList::most_overhead,
                           [&](char* to) { return edits.write(edit, to); });
        note_value();
      }
      block_sizes.put_number(size);
    }
    return {blocks.finish(),      value_bytes.finish(), heads.finish(),
            block_sizes.finish(), values.finish(),      width};
  }

  /// Each level is made from the first heads of its children, and leaves its own for the level above.
  Tape nodes(Tape heads, const Layout& layout) {
    Tape all;
    for (std::size_t level = 0; level < layout.levels; ++level) {
      const std::size_t span = Layout::span_of(level);
      TapeReader in(heads);
      TapeWriter made(out_);
      TapeWriter firsts(notes_);
      std::array<std::string, node_children + 1> window;
      window.back() = in.take_sized();
      for (std::size_t first = 0; first < layout.block_count; first += span * node_children) {
        workers_.stop.throw_if_asked();
        window.front().swap(window.back());
        firsts.put_sized(window.front());
        for (std::size_t child = 1; child <= node_children && first + child * span < layout.block_count;
             ++child)
          window[child] = in.take_sized();
        const Node node = node_of(layout, level, first, [&](std::size_t block) -> std::string_view {
          return window[(block - first) / span];
        });
        made.put({node.data(), node.size()});
      }
      heads = firsts.finish();
      Tape below = std::exchange(all, made.finish());
      all.append(below);
    }
    return all;
  }

  /// 0, and then where each of `sizes` ends.
  Tape running_sums(const Tape& sizes, std::size_t width) {
    TapeReader in(sizes);
    TapeWriter sums(out_);
    sums.put_number(0, width);
    for (std::uint64_t left = sizes.size() / 8, sum = 0; left != 0; --left) {
      workers_.stop.throw_if_asked();
      sums.put_number(sum += in.take_number(), width);
    }
    return sums.finish();
  }

  /// The value table, and each level of maxima above it.
  Tape numbers(Tape level_below, const Layout& layout) {
    const std::size_t width = header_.value_width;
    TapeWriter table(out_);
    for (std::size_t level = 0; level < layout.number_levels; ++level) {
      TapeReader in(level_below);
      TapeWriter maxima(notes_);
      double best = 0;
      for (std::size_t index = 0, count = layout.numbers_at(level); index < count; ++index) {
        workers_.stop.throw_if_asked();
        const std::uint64_t bits = in.take_number();
        const auto number = detail::load<double>(&bits);
        width == 8 ? void(table.put(8, [&](char* to) { return detail::store_double(to, number), to + 8; }))
                   : table.put_number(static_cast<std::uint32_t>(number), width);
        if (level + 1 == layout.number_levels) continue;
        if (index % numbers_per_maximum == 0 || outranks(number, best)) best = number;
        if ((index + 1) % numbers_per_maximum == 0 || index + 1 == count)
          maxima.put_number(detail::load<std::uint64_t>(&best));
      }
      level_below = maxima.finish();
    }
    return table.finish();
  }

  Tape checksums_of(const Tape& body, const Layout& layout, std::uint64_t first_page,
                    std::uint64_t end_page) const {
    constexpr std::uint64_t pages_per_read = 32;
    const auto start_of = [&](std::uint64_t page) {
      return std::clamp<std::uint64_t>(page * page_size, header_size, layout.checksums) - header_size;
    };
    TapeWriter checksums(out_);
    Buffer<char> bytes;
    for (std::uint64_t page = first_page; page < end_page;) {
      workers_.stop.throw_if_asked();
      const std::uint64_t end = std::min(end_page, page + pages_per_read);
      bytes.reset(static_cast<std::size_t>(start_of(end) - start_of(page)));
      body.read(start_of(page), {bytes.data(), bytes.size()});
      for (const char* at = bytes.data(); page < end; ++page) {
        const auto size = static_cast<std::size_t>(start_of(page + 1) - start_of(page));
        checksums.put_number(detail::crc32({std::exchange(at, at + size), size}), 4);
      }
    }
    return checksums.finish();
  }

  Tape sealed(const Tape& body, const Layout& layout) const {
    Tape checksums;
    const auto work = [&](std::uint64_t begin, std::uint64_t end) {
      return checksums_of(body, layout, begin, end);
    };
    for (const Tape& share : in_shares<Tape>(layout.page_count, work)) checksums.append(share);
    std::uint32_t digest = 0;
    TapeReader in(checksums);
    for (std::uint64_t page = 0; page < layout.page_count; ++page) digest = detail::crc32(in.take(4), digest);

    std::array<char, header_size> header;
    header_.store(header.data());
    Header::seal(header.data(), digest);
    Tape file;
    file.append(out_.put({header.data(), header.size()}));
    file.append(body);
    file.append(checksums);
    file.append(out_.put(magic));
    return file;
  }

  Header header_;
  Spool notes_;
  Spool& out_;
  detail::Workers workers_;
};

}  // namespace strcell::frozen
