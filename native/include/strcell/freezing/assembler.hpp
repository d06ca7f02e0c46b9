// Makes a frozen file from any number of sources, in bounded memory.
//
// Entries in any order are sorted by the main job's sort, as many at a time as fit, and each such *run* is
// set aside as a sequence. A frozen file is a sequence already. At the end they are merged into one, for the
// builder.
//
// The memory is shared out in fifths. While sources come in, three are for the entries that wait, one for
// sorting them, and most of the last for the runs. Afterwards three are for the spools, and one for the
// merge's buffers.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "../vec/sort.hpp"
#include "builder.hpp"
#include "merge.hpp"

namespace strcell::frozen {

/// After an exception it can only be destroyed.
class Assembler {
 public:
  /// Whether a source's entries are added, or its keys left out of the file.
  enum class Role : bool { adds, removes };

  /// `header` is as for `Builder`. Without `open_scratch`, there must be no limit on memory.
  explicit Assembler(const Header& header, std::size_t max_memory = SIZE_MAX,
                     decltype(Workspace::open_scratch) open_scratch = {}, std::size_t extent_size = 64 << 10)
      : header_(header),
        space_{max_memory, std::move(open_scratch), extent_size, max_memory / 8},
        runs_(std::make_shared<Spool>(space_)),
        out_(space_) {
    if (header.value_type > ValueType::json || (header.is_ranked && header.value_type != ValueType::number))
      throw Error(ErrorCode::out_of_range, "only a file of numbers can be ranked");
  }

  const Header& header() const noexcept { return header_; }
  /// How much memory entries may take while they wait to be added.
  std::size_t room() const noexcept { return space_.max_memory / 5 * 3; }
  /// The entries so far, of which some may repeat. After `finish`, those of the file.
  std::uint64_t size() const noexcept { return size_; }
  std::size_t memory_usage() const noexcept { return space_.held; }
  bool has_spilled() const noexcept { return space_.has_spilled; }
  /// Empty until `finish`.
  const Tape& file() const noexcept { return file_; }

  /// Nulls among the keys are left out, and of equal keys the last one's value wins.
  void add(const Columns& columns, Role role, detail::Workers workers) {
    const PagedStrings& keys = columns.strings;
    const ValueType type = type_for(role);
    if (type != ValueType::none &&
        (type == ValueType::number ? columns.numbers.size() : columns.values.size()) != keys.size())
      refuse_values();
    detail::Team team(workers);
    // A sort of indices takes about 8 bytes for each.
    const std::size_t step = std::max<std::size_t>(space_.max_memory / 5 / 8 / detail::cells_per_page, 4);
    for (std::size_t first = 0, pages = detail::pages_in(keys); first < pages;
         first += std::min(step, pages - first)) {
      PagedStrings slice;
      for (std::size_t page = first; page < pages && page - first < step; ++page)
        slice.append_page(keys, page);
      Buffer<std::uint32_t> order = argsort(slice, workers);
      order.truncate(slice.size() - slice.nulls());
      const std::size_t offset = first * detail::cells_per_page;
      add_run(
          columns, role, order.size(), [&](std::size_t rank) { return offset + order[rank]; }, workers);
    }
  }

  /// The same for keys that are in order, with no null and no values.
  void add_sorted(const PagedStrings& keys, detail::Workers workers) {
    if (header_.value_type != ValueType::none) refuse_values();
    add_run(
        {keys}, Role::adds, keys.size(), [](std::size_t rank) { return rank; }, workers);
  }

  /// It is not read until `finish`.
  void add(std::shared_ptr<const Reader> file, Role role) {
    if (role == Role::adds && file->header().value_type != header_.value_type) refuse_values();
    Sequence whole{type_for(role)};
    whole.append({.end = file->size(), .file = file.get()});
    files_.push_back(std::move(file));
    keep(std::move(whole), role);
  }

  void finish(detail::Workers workers) {
    detail::Team team(workers);
    space_.allowance = room();
    runs_.reset();
    const auto check_files = [&] {
      for (const auto& file : files_) file->check_unchanged();
    };
    try {
      Sequence entries = merge_all(workers);
      size_ = entries.size();
      file_ = Builder(header_, space_, out_, workers).build(std::move(entries));
    } catch (const Error&) {
      check_files();
      throw;
    }
    check_files();
    files_.clear();
  }

 private:
  [[noreturn]] static void refuse_values() {
    throw Error(ErrorCode::out_of_range, "the source has values of another type");
  }

  ValueType type_for(Role role) const noexcept {
    return role == Role::adds ? header_.value_type : ValueType::none;
  }

  void keep(Sequence sequence, Role role) {
    size_ += sequence.size();
    if (sequence.size() != 0) (role == Role::adds ? added_ : removed_).push_back(std::move(sequence));
  }

  /// `index_of(rank)` gives the entries in order.
  template <class IndexOf>
  void add_run(const Columns& columns, Role role, std::size_t count, const IndexOf& index_of,
               detail::Workers workers) {
    if (!runs_) throw Error(ErrorCode::out_of_range, "the file is finished");
    const PagedStrings& keys = columns.strings;
    const ValueType type = type_for(role);
    std::vector<Sequence> parts(workers.threads);
    detail::split_among(workers, count, [&](unsigned part, std::size_t begin, std::size_t end) {
      SequenceWriter out(type, *runs_);
      std::string_view before;
      for (std::size_t rank = begin; rank < end; ++rank) {
        workers.stop.throw_if_asked();
        if (rank + 24 < end) {
          const std::size_t ahead = index_of(rank + 24);
          detail::prefetch_cell(keys[ahead]);
          detail::prefetch_content(keys[index_of(rank + 12)]);
          if (type == ValueType::number) detail::prefetch(&columns.numbers[ahead]);
          if (type >= ValueType::string) detail::prefetch_cell(columns.values[ahead]);
        }
        const std::size_t index = index_of(rank);
        if (rank + 1 < count && keys[index] == keys[index_of(rank + 1)]) continue;
        const std::string_view key = keys[index].view();
        const Value value{type == ValueType::number ? columns.numbers[index] : 0,
                          type >= ValueType::string ? columns.values[index].view() : std::string_view()};
        out.add(key, detail::common_prefix(std::exchange(before, key), key), value);
      }
      parts[part] = out.finish();
    });
    Sequence run{type, runs_};
    for (const Sequence& part : parts) run.append(part);
    keep(std::move(run), role);
  }

  /// How many extents may be in buffers at once.
  std::size_t buffers() const noexcept { return space_.max_memory / 5 / space_.extent_size; }

  Sequence merged(std::span<const Sequence> inputs, std::size_t first_removing,
                  const std::shared_ptr<Spool>& spool, detail::Workers workers) const {
    workers.threads =
        static_cast<unsigned>(std::clamp<std::size_t>(buffers() / inputs.size(), 1, workers.threads));
    return Merge(inputs, first_removing).run(spool, workers);
  }

  /// Merges neighbours, until one merge can take all that are left.
  void reduce(std::vector<Sequence>& sequences, detail::Workers workers) {
    const std::size_t most = std::clamp<std::size_t>(buffers() / 2, 8, 1024);
    while (sequences.size() > most) {
      const auto spool = std::make_shared<Spool>(space_);
      std::vector<Sequence> fewer;
      for (std::span<const Sequence> left = sequences; !left.empty();
           left = left.subspan(std::min(most, left.size())))
        fewer.push_back(merged(left.first(std::min(most, left.size())), most, spool, workers));
      sequences = std::move(fewer);
    }
  }

  Sequence merge_all(detail::Workers workers) {
    std::vector<Sequence> inputs = std::exchange(added_, {});
    std::vector<Sequence> removed = std::exchange(removed_, {});
    if (inputs.empty()) return {header_.value_type};
    if (inputs.size() + removed.size() == 1) return std::move(inputs[0]);
    reduce(inputs, workers);
    reduce(removed, workers);
    const std::size_t first_removing = inputs.size();
    std::move(removed.begin(), removed.end(), std::back_inserter(inputs));
    return merged(inputs, first_removing, std::make_shared<Spool>(space_), workers);
  }

  Header header_;
  Workspace space_;
  std::vector<std::shared_ptr<const Reader>> files_;
  /// Null once it has finished.
  std::shared_ptr<Spool> runs_;
  std::vector<Sequence> added_;
  std::vector<Sequence> removed_;
  std::uint64_t size_ = 0;
  Spool out_;
  Tape file_;
};

}  // namespace strcell::frozen
