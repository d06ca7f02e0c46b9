// Finds some fields in a line of JSON, and checks the shape of the rest, without parsing it.
//
// The masks of a block show its strings, and whether values and punctuation take turns. Only two kinds of
// place are then visited: brackets, and strings that start with the same byte as a name that is sought.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fault.hpp"
#include "json_text.hpp"
#include "masks.hpp"
#include "options.hpp"

namespace strcell::json {

/// The paths of some columns, as a tree. Node 0 is the line's own object.
class Paths {
 public:
  struct Node {
    std::string name;
    /// What follows the opening quote where it has no escape, as far as it can do without.
    std::string spelling;
    std::vector<std::size_t> children{};
    std::size_t parent = 0;
    /// The first 8 bytes of the spelling as a word, and ones where it has any.
    std::uint64_t head = 0;
    std::uint64_t head_mask = 0;
    /// Those that end here, and those that end here or below.
    std::vector<std::size_t> columns{};
    std::vector<std::size_t> all_columns{};
  };

  explicit Paths(std::span<const LineColumn> columns) : nodes_(1) {
    for (std::size_t column = 0; column < columns.size(); ++column) {
      std::size_t node = 0;
      const auto descend = [&](const String& name) {
        node = child_of(node, name.view());
        nodes_[node].all_columns.push_back(column);
      };
      std::for_each(columns[column].parents.begin(), columns[column].parents.end(), descend);
      descend(columns[column].name.value_or(String()));
      nodes_[node].columns.push_back(column);
    }
    if (initials_.size() % 2 != 0) initials_ += initials_[0];
  }

  const Node& operator[](std::size_t node) const noexcept { return nodes_[node]; }
  /// The first bytes of the spellings. Their number is even, and with any column not 0.
  std::string_view initials() const noexcept { return initials_; }

 private:
  std::size_t child_of(std::size_t parent, std::string_view name) {
    for (const std::size_t child : nodes_[parent].children) {
      if (nodes_[child].name == name) return child;
    }
    const std::size_t special = name.find_first_of("\"\\");
    std::string spelling(name.substr(0, special));
    spelling += special == std::string_view::npos ? '"' : '\\';
    if (initials_.find(spelling[0]) == std::string::npos) initials_ += spelling[0];
    const std::size_t size = std::min<std::size_t>(spelling.size(), 8);
    nodes_.push_back({.name = std::string(name),
                      .spelling = spelling,
                      .parent = parent,
                      .head = detail::load_partial_le(spelling.data(), size),
                      .head_mask = masks::first_places(8 * size)});
    nodes_[parent].children.push_back(nodes_.size() - 1);
    return nodes_.size() - 1;
  }

  std::vector<Node> nodes_;
  std::string initials_;
};

/// Checks, block by block, that values and punctuation take turns, and that a colon follows a string.
class Turns {
 public:
  /// `strings` go from their opening quotes up to their closing ones. The other masks have nothing within
  /// them.
  struct Block {
    masks::Mask own, quotes, strings, opens, closes, colons, punctuation, spaces;
  };

  /// The places at fault.
  constexpr masks::Mask operator()(const Block& block) noexcept {
    using masks::Mask;
    const Mask words = block.own & ~(block.quotes | block.strings | block.opens | block.closes |
                                     block.punctuation | block.spaces);
    const Mask values = (block.quotes & block.strings) | block.opens | (words & ~after_word_(words));
    const Mask after_punctuation = after_punctuation_(block.punctuation, block.spaces);
    const Mask value_is_due = after_punctuation | after_open_(block.opens, block.spaces);
    return (values & ~value_is_due) | (block.punctuation & value_is_due) |
           (block.closes & after_punctuation) |
           (block.colons & ~after_string_(block.quotes & ~block.strings, block.spaces));
  }

 private:
  masks::After after_word_;
  masks::AfterBlanks after_punctuation_{true};
  masks::AfterBlanks after_open_;
  masks::AfterBlanks after_string_;
};

class Scanner {
 public:
  static constexpr std::size_t max_depth = 1024;

  explicit Scanner(const Paths& paths) noexcept : paths_(paths) {}

  /// For each column that the line has, writes the rest of the line from its value on. The others get no
  /// data. The line starts with a brace, and a block may be read past it.
  std::optional<LineFault::Kind> scan(std::string_view line, std::span<std::string_view> values) {
    std::fill(values.begin(), values.end(), std::string_view());
    line_ = line;
    values_ = values.data();
    node_ = 0;
    node_depth_ = 1;
    return detail::with_widest_lanes([this](auto lanes) { return scan_blocks(lanes); });
  }

 private:
  using Kind = LineFault::Kind;
  using Mask = masks::Mask;

  template <class Lanes>
  STRCELL_KERNEL std::optional<Kind> scan_blocks(Lanes lanes) {
    const std::string_view line = line_;
    const std::string_view initials = paths_.initials();
    masks::Escaped escaped;
    masks::Quoted quoted;
    masks::After after_quote;
    Turns turns;
    std::size_t depth = 0;
    for (std::size_t base = 0; base < line.size(); base += masks::block_size) {
      const char* const bytes = line.data() + base;
      Turns::Block block{};
      block.own = masks::first_places(line.size() - base);
      const Mask backslashes = masks::mask_of(lanes, bytes, '\\');
      block.quotes = masks::mask_of(lanes, bytes, '"') & ~escaped(backslashes) & block.own;
      block.strings = quoted(block.quotes);
      const Mask outside = block.own & ~block.strings;
      block.opens = masks::mask_of(lanes, bytes, '{', '[') & outside;
      block.closes = masks::mask_of(lanes, bytes, '}', ']') & outside;
      block.colons = masks::mask_of(lanes, bytes, ':') & outside;
      block.punctuation = block.colons | (masks::mask_of(lanes, bytes, ',') & outside);
      block.spaces = masks::mask_of(lanes, bytes, ' ', '\t', '\n', '\r') & outside;
      // A backslash outside a string would hide the quote after it.
      if ((turns(block) | (backslashes & outside)) != 0) return Kind::not_json;
      Mask names = backslashes | masks::mask_of(lanes, bytes, initials[0], initials[1]);
      for (std::size_t i = 2; i < initials.size(); i += 2)
        names |= masks::mask_of(lanes, bytes, initials[i], initials[i + 1]);
      names &= after_quote(block.quotes & block.strings) & block.own;
      for (Mask places = names | block.opens | block.closes; places != 0; places &= places - 1) {
        const std::size_t place = masks::first_of(places);
        if ((block.opens >> place & 1) != 0) {
          if (depth == max_depth) return Kind::too_deep;
          open_brackets_[depth++] = bytes[place];
        } else if ((block.closes >> place & 1) != 0) {
          // In ASCII, each closing bracket is two after its opening one.
          if (bytes[place] != open_brackets_[--depth] + 2) return Kind::not_json;
          if (depth == 0)
            return past_space(line, base + place + 1) == line.size() ? std::nullopt
                                                                     : std::optional(Kind::not_json);
          if (depth < node_depth_) leave_node();
        } else if (depth == node_depth_) {
          try_name(base + place);
        }
      }
    }
    return Kind::cut_json;
  }

  void leave_node() noexcept {
    node_ = paths_[node_].parent;
    --node_depth_;
  }

  /// For a string in the current node's object, whose text starts at `start`.
  void try_name(std::size_t start) {
    const std::string_view rest(line_.data() + start, line_.size() - start);
    const auto word = detail::load_le<std::uint64_t>(rest.data());
    const bool has_escape = detail::bytes_equal_to(word, '\\') != 0;
    for (const std::size_t child : paths_[node_].children) {
      if ((word & paths_[child].head_mask) != paths_[child].head && !has_escape) continue;
      const std::string& spelling = paths_[child].spelling;
      const std::size_t shared = detail::common_prefix(rest, spelling);
      if (shared == spelling.size() && spelling.back() == '"') return take_value(child, start + shared);
      const std::size_t last = std::min(shared, spelling.size() - 1);
      if (last < rest.size() && rest[last] == '\\') return try_escaped_name(start);
    }
  }

  STRCELL_NOINLINE void try_escaped_name(std::size_t start) {
    const std::string_view text = line_.substr(start, string_from(line_, start).size);
    std::string name(text.size(), '\0');
    const Unescaped written = unescape(text, name.data());
    if (written.end == nullptr || written.has_lone_surrogate) return;
    name.resize(static_cast<std::size_t>(written.end - name.data()));
    for (const std::size_t child : paths_[node_].children) {
      if (paths_[child].name == name) return take_value(child, start + text.size() + 1);
    }
  }

  /// For a string that ends before `at`, and is the name of `child` if a colon follows.
  void take_value(std::size_t child, std::size_t at) noexcept {
    at = past_space(line_, at);
    if (at >= line_.size() || line_[at] != ':') return;
    at = past_space(line_, at + 1);
    const std::string_view value(line_.data() + at, line_.size() - at);
    const Paths::Node& node = paths_[child];
    // The last of a repeated name wins, with all that is below it.
    for (const std::size_t column : node.all_columns) values_[column] = {};
    for (const std::size_t column : node.columns) values_[column] = value;
    if (node.children.empty() || !value.starts_with('{')) return;
    node_ = child;
    ++node_depth_;
  }

  const Paths& paths_;
  std::string_view line_;
  std::string_view* values_ = nullptr;
  /// The innermost node whose object is open, and how many brackets are open within that.
  std::size_t node_ = 0;
  std::size_t node_depth_ = 1;
  std::array<char, max_depth> open_brackets_{};
};

}  // namespace strcell::json
