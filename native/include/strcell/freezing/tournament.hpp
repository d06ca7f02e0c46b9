// Finds the least key among some cursors, again and again: a tree of losers.
//
// Each loser remembers how much it shares with the key that beat it. Of two keys that are above a third, the
// one that shares more with it is the smaller. So most games look at no key, and none looks at a shared
// prefix.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>

#include "sequence_cursor.hpp"

namespace strcell::frozen {

class Tournament {
 public:
  /// A cursor, which stands on an entry unless it has come to `end`.
  struct Input {
    SequenceCursor cursor;
    std::uint64_t end;
    bool is_done;

    void seek(std::uint64_t rank) {
      is_done = rank >= end;
      if (!is_done) cursor.seek(rank);
    }
  };

  /// There is at least one. Of equal keys, that of the last input comes first.
  explicit Tournament(std::span<Input> inputs) : inputs_(inputs), nodes_(inputs.size()) { restart(); }

  /// After a cursor has been moved from outside.
  void restart() noexcept { nodes_[0] = play_under(1); }

  bool is_over() const noexcept { return nodes_[0].lead == 0; }
  std::size_t winner() const noexcept { return nodes_[0].input; }
  /// How much the winner's key shares with that of the winner before, or 0 after a restart.
  std::size_t shared() const noexcept { return nodes_[0].lead - 1; }

  void advance() {
    Player rising{winner(), 0};
    Input& input = inputs_[rising.input];
    input.is_done = input.cursor.rank() + 1 == input.end;
    if (!input.is_done) {
      input.cursor.next();
      rising.lead = input.cursor.shared() + 1;
    }
    for (std::size_t node = (rising.input + inputs_.size()) / 2; node != 0; node /= 2)
      play(rising, nodes_[node]);
    nodes_[0] = rising;
  }

 private:
  struct Player {
    std::size_t input;
    /// One more than the bytes that it shares, or 0 if it has no key left.
    std::size_t lead;
  };

  Player play_under(std::size_t node) noexcept {
    const std::size_t count = inputs_.size();
    if (node >= count) return {node - count, inputs_[node - count].is_done ? 0U : 1U};
    Player rising = play_under(2 * node);
    nodes_[node] = play_under(2 * node + 1);
    play(rising, nodes_[node]);
    return rising;
  }

  /// Leaves the winner in `rising`.
  void play(Player& rising, Player& waiting) const noexcept {
    if (rising.lead != waiting.lead || rising.lead == 0) {
      if (rising.lead < waiting.lead) std::swap(rising, waiting);
      return;
    }
    const std::string_view a = inputs_[rising.input].cursor.key();
    const std::string_view b = inputs_[waiting.input].cursor.key();
    const std::size_t known = rising.lead - 1;
    const std::size_t shared = known + detail::common_prefix(a.data() + known, b.data() + known,
                                                             std::min(a.size(), b.size()) - known);
    const bool stays = shared == a.size()
                           ? shared < b.size() || rising.input > waiting.input
                           : shared < b.size() && detail::byte(a[shared]) < detail::byte(b[shared]);
    if (!stays) std::swap(rising, waiting);
    waiting.lead = shared + 1;
  }

  std::span<Input> inputs_;
  /// The loser of each game, and at 0 the winner of all.
  Buffer<Player> nodes_;
};

}  // namespace strcell::frozen
