#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "../base/buffer.hpp"
#include "int_map.hpp"
#include "text.hpp"

namespace strcell {
namespace detail {

/// Accepts every substring of one text, with at most two states and three edges for each character.
class SuffixAutomaton {
 public:
  /// Keeps the edges, three for each character, countable in 32 bits.
  static constexpr std::size_t max_size = std::size_t{1} << 30;

  /// The longest substring of the text that ends the input read so far.
  struct Match {
    std::uint32_t state = 0;
    std::uint32_t chars = 0;
  };

  explicit SuffixAutomaton(std::string_view text) {
    if (text.size() > max_size) throw Error(ErrorCode::capacity, "the shorter text must be at most 1 GiB");
    states_.push_back({0, none, none, 0});
    std::uint32_t last = 0;
    for (std::size_t at = 0; at < text.size();) last = extend(last, utf8::decode(text, at));
  }

  Match step(Match match, char32_t c) const noexcept {
    for (;;) {
      const std::uint32_t edge = edge_of(match.state, c);
      if (edge != none) return {edges_[edge].target, match.chars + 1};
      if (match.state == 0) return {};
      const std::uint32_t shorter = states_[match.state].link;
      match = {shorter, states_[shorter].longest};
    }
  }

  /// Where the match first ends in the text, in characters.
  std::size_t first_end(Match match) const noexcept { return states_[match.state].first_end; }

 private:
  static constexpr std::uint32_t none = IntMap::absent;

  struct State {
    std::uint32_t longest;
    /// The state of the longest suffix that ends in more places.
    std::uint32_t link;
    std::uint32_t first_edge;
    std::uint32_t first_end;
  };

  struct Edge {
    char32_t label;
    std::uint32_t target;
    std::uint32_t next;
  };

  static std::uint64_t key(std::uint64_t state, char32_t c) noexcept { return state << 32 | c; }
  std::uint32_t edge_of(std::uint32_t state, char32_t c) const noexcept {
    return edge_index_.get(key(state, c));
  }

  std::uint32_t add_state(State state) {
    states_.push_back(state);
    return static_cast<std::uint32_t>(states_.size() - 1);
  }

  void add_edge(std::uint32_t from, char32_t c, std::uint32_t to) {
    const auto edge = static_cast<std::uint32_t>(edges_.size());
    edges_.push_back({c, to, states_[from].first_edge});
    states_[from].first_edge = edge;
    edge_index_.add(key(from, c), edge);
  }

  std::uint32_t extend(std::uint32_t last, char32_t c) {
    const std::uint32_t chars = states_[last].longest + 1;
    const std::uint32_t added = add_state({chars, 0, none, chars});
    std::uint32_t suffix = last;
    for (; suffix != none && edge_of(suffix, c) == none; suffix = states_[suffix].link)
      add_edge(suffix, c, added);
    if (suffix == none) return added;
    const std::uint32_t target = edges_[edge_of(suffix, c)].target;
    const bool exact = states_[target].longest == states_[suffix].longest + 1;
    const std::uint32_t link = exact ? target : split(target, suffix, c);
    states_[added].link = link;
    return added;
  }

  /// Gives the strings of `target` that are reached through `suffix` a state of their own.
  std::uint32_t split(std::uint32_t target, std::uint32_t suffix, char32_t c) {
    const State original = states_[target];
    const std::uint32_t copy =
        add_state({states_[suffix].longest + 1, original.link, none, original.first_end});
    for (std::uint32_t edge = original.first_edge; edge != none; edge = edges_[edge].next) {
      add_edge(copy, edges_[edge].label, edges_[edge].target);
    }
    for (; suffix != none && edges_[edge_of(suffix, c)].target == target; suffix = states_[suffix].link) {
      edges_[edge_of(suffix, c)].target = copy;
    }
    states_[target].link = copy;
    return copy;
  }

  Buffer<State> states_;
  Buffer<Edge> edges_;
  IntMap edge_index_;
};

}  // namespace detail

/// The longest run of characters that both texts hold, as a part of `a`: of several, the first in `a`. Time
/// is linear, and memory is linear in the shorter text.
inline Text longest_common_substring(Text a, Text b) {
  const bool index_a = a.size() < b.size();
  const detail::SuffixAutomaton automaton((index_a ? a : b).view());
  const std::string_view scanned = (index_a ? b : a).view();
  std::size_t best_chars = 0;
  std::size_t best_end = 0;
  detail::SuffixAutomaton::Match match;
  for (std::size_t at = 0, chars_read = 1; at < scanned.size(); ++chars_read) {
    match = automaton.step(match, utf8::decode(scanned, at));
    const std::size_t end_in_a = index_a ? automaton.first_end(match) : chars_read;
    if (match.chars > best_chars || (match.chars == best_chars && end_in_a < best_end)) {
      best_chars = match.chars;
      best_end = end_in_a;
    }
  }
  const std::size_t start = utf8::skip_chars(a.view(), 0, best_end - best_chars);
  return Text::unchecked(a.view().substr(start, utf8::skip_chars(a.view(), start, best_chars) - start));
}

}  // namespace strcell
