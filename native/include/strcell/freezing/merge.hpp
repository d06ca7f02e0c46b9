// Makes one sequence of several. The keys are cut into ranges, and a thread merges each range on its own.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "../base/parallel.hpp"
#include "tournament.hpp"

namespace strcell::frozen {

class Merge {
 public:
  /// A later input's value wins. The keys of those from `first_removing` on, which is not 0, are left out.
  Merge(std::span<const Sequence> inputs, std::size_t first_removing) noexcept
      : inputs_(inputs), first_removing_(first_removing) {
    for (const Sequence& input : inputs) total_ += input.size();
  }

  Sequence run(const std::shared_ptr<Spool>& spool, detail::Workers workers) const {
    const std::vector<std::string> cuts =
        choose_cuts(workers.threads == 1 ? 1 : 4 * std::size_t{workers.threads});
    std::vector<Sequence> parts(cuts.size());
    detail::for_each_task(workers, parts.size(), [&](std::size_t part, unsigned) {
      std::vector<Tournament::Input> inputs;
      inputs.reserve(inputs_.size());
      for (const Sequence& sequence : inputs_) {
        Tournament::Input& input =
            inputs.emplace_back(Tournament::Input{SequenceCursor(sequence), sequence.size(), true});
        if (part + 1 < cuts.size()) input.end = input.cursor.rank_of(cuts[part + 1]);
        input.seek(input.cursor.rank_of(cuts[part]));
      }
      parts[part] = merge_range(inputs, *spool, workers.stop);
    });
    Sequence all{inputs_[0].type, spool};
    for (const Sequence& part : parts) all.append(part);
    return all;
  }

 private:
  /// After so many keys in a row from one file, it looks ahead for the end of that stretch.
  static constexpr std::size_t long_streak = 12;

  /// The least key of each range.
  std::vector<std::string> choose_cuts(std::size_t ranges) const {
    constexpr std::size_t samples_per_range = 32;
    constexpr std::size_t longest_cut = 1024;
    if (ranges == 1 || total_ == 0) return {""};
    std::vector<std::string> samples;
    // By the golden ratio, since even steps would meet runs of one size at one place.
    for (std::uint32_t share = 0; samples.size() < ranges * samples_per_range; share += 0x9E3779B9) {
      std::uint64_t rank =
          std::min(total_ - 1, static_cast<std::uint64_t>(0x1p-32 * share * static_cast<double>(total_)));
      const Sequence* input = inputs_.data();
      while (rank >= input->size()) rank -= input++->size();
      SequenceCursor cursor(*input);
      cursor.seek(rank);
      samples.emplace_back(cursor.key().substr(0, longest_cut));
    }
    std::sort(samples.begin(), samples.end());
    std::vector<std::string> cuts(1);
    while (cuts.size() < ranges) cuts.push_back(samples[cuts.size() * samples_per_range]);
    return cuts;
  }

  Sequence merge_range(std::span<Tournament::Input> inputs, Spool& spool, detail::Stop stop) const {
    SequenceWriter out(inputs_[0].type, spool);
    Tournament tournament(inputs);
    std::size_t last_size = SIZE_MAX;
    std::size_t last_winner = 0;
    std::size_t streak = 0;
    // With the last key that was written.
    std::size_t shared = 0;
    while (!tournament.is_over()) {
      stop.throw_if_asked();
      const std::size_t winner = tournament.winner();
      const SequenceCursor& cursor = inputs[winner].cursor;
      const std::string_view key = cursor.key();
      streak = winner == std::exchange(last_winner, winner) ? streak + 1 : 0;
      if (streak == long_streak && cursor.segment().file != nullptr && pass_stretch(inputs, winner, out)) {
        tournament.restart();
        last_size = SIZE_MAX;
        shared = 0;
        continue;
      }
      const bool is_repeat = tournament.shared() == key.size() && key.size() == last_size;
      shared = std::min(shared, tournament.shared());
      if (!is_repeat && winner < first_removing_)
        out.add(key, std::exchange(shared, SIZE_MAX), cursor.value());
      last_size = key.size();
      tournament.advance();
    }
    return out.finish();
  }

  /// Passes on a file's entries up to the next key of any other input, without reading them. False if they
  /// are so few that such segments could take much memory.
  bool pass_stretch(std::span<Tournament::Input> inputs, std::size_t winner, SequenceWriter& out) const {
    Tournament::Input& input = inputs[winner];
    const Segment& segment = input.cursor.segment();
    std::optional<std::string_view> rival;
    for (const Tournament::Input& other : inputs) {
      if (&other != &input && !other.is_done && (!rival || other.cursor.key() < *rival))
        rival = other.cursor.key();
    }
    const std::uint64_t end =
        std::min(input.end, rival ? SequenceCursor::rank_within(segment, *rival) : segment.end);
    if (end < input.cursor.rank() + keys_per_block + (total_ >> 16)) return false;
    // An empty one still ends the extent, which it must, since what the next key shares is not known.
    const std::uint64_t count = winner < first_removing_ ? end - input.cursor.rank() : 0;
    out.add_stretch(*segment.file, input.cursor.rank_in_file(), count);
    input.seek(end);
    return true;
  }

  std::span<const Sequence> inputs_;
  std::size_t first_removing_;
  std::uint64_t total_ = 0;
};

}  // namespace strcell::frozen
