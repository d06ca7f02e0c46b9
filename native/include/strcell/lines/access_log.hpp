// A line of a web server's log, in the combined format or the common one, which ends after the bytes:
//
//   client identity user [time] "method url protocol" status bytes "referrer" "agent"
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "decimal.hpp"
#include "masks.hpp"

namespace strcell {

/// A block may be read past the line.
class AccessLine {
 public:
  static constexpr std::array<std::string_view, 9> names{"client", "user",  "time",     "method", "url",
                                                         "status", "bytes", "referrer", "agent"};

  /// False if it is in neither format.
  bool parse(std::string_view line) noexcept {
    line_ = line;
    quotes_ = masks::Finder(line, '"');
    for (const Field optional : {method, url, referrer, agent}) fields_[optional] = {};
    return take_visitor() && take_request() && take_response();
  }

  /// By its place in `names`. One that the line lacks has no data.
  std::string_view field(std::size_t number) const noexcept {
    return number < fields_.size() ? fields_[number] : std::string_view();
  }

 private:
  enum Field : std::uint8_t { client, user, time, method, url, status, bytes, referrer, agent };

  std::string_view between(std::size_t start, std::size_t end) const noexcept {
    return {line_.data() + start, end - start};
  }

  bool take_visitor() noexcept {
    masks::Finder spaces(line_, ' ');
    const std::size_t client_end = spaces.from(0);
    const std::size_t identity_end = spaces.from(client_end + 1);
    std::size_t user_end = spaces.from(identity_end + 1);
    // A user's name may have spaces. After an identity, more words are a sign of another format.
    while (user_end + 1 < line_.size() && line_[user_end + 1] != '[') {
      if (between(client_end + 1, identity_end) != "-") return false;
      user_end = spaces.from(user_end + 1);
    }
    at_ = quotes_.from(user_end);
    if (client_end == 0 || at_ == line_.size() || !between(user_end + 1, at_).ends_with("] ")) return false;
    fields_[client] = between(0, client_end);
    fields_[user] = between(identity_end + 1, user_end);
    fields_[time] = between(user_end + 2, at_ - 2);
    return true;
  }

  bool take_request() noexcept {
    std::string_view request;
    if (!take_quoted(request)) return false;
    const auto is_of_method = [](char c) { return (c >= 'A' && c <= 'Z') || c == '-' || c == '_'; };
    const auto size = static_cast<std::size_t>(
        std::find_if_not(request.begin(), request.end(), is_of_method) - request.begin());
    if (size == 0 || size == request.size() || request[size] != ' ') return true;
    std::string_view target = request.substr(size);
    constexpr std::string_view usual = " HTTP/1.1";
    const std::size_t last = target.ends_with(usual) ? target.size() - usual.size() : target.rfind(' ');
    if (target.substr(last).starts_with(" HTTP/")) target = target.substr(0, last);
    while (target.starts_with(' ')) target.remove_prefix(1);
    if (target.empty()) return true;
    fields_[method] = request.substr(0, size);
    fields_[url] = target;
    return true;
  }

  /// What a server adds after the last field is not looked at.
  bool take_response() noexcept {
    if (!take_number(fields_[status]) || !take_number(fields_[bytes])) return false;
    if (!line_.substr(at_).starts_with(" \"")) return at_ == line_.size() || line_[at_] == ' ';
    ++at_;
    if (!take_quoted(fields_[referrer]) || !line_.substr(at_).starts_with(" \"")) return false;
    ++at_;
    return take_quoted(fields_[agent]);
  }

  bool take_number(std::string_view& field) noexcept {
    if (at_ == line_.size() || line_[at_] != ' ') return false;
    std::string_view rest = line_.substr(++at_);
    field = rest.starts_with('-') ? rest.substr(0, 1) : detail::take_digits(rest);
    at_ += field.size();
    return !field.empty();
  }

  /// Not every server escapes a quote, so one closes the field only before a space or the end.
  bool take_quoted(std::string_view& field) noexcept {
    const std::size_t start = at_ + 1;
    for (std::size_t end = quotes_.from(start); end != line_.size(); end = quotes_.from(end + 1)) {
      std::size_t backslashes = 0;
      while (line_[end - 1 - backslashes] == '\\') ++backslashes;
      if (end + 1 != line_.size() && (line_[end + 1] != ' ' || backslashes % 2 != 0)) continue;
      field = between(start, end);
      at_ = end + 1;
      return true;
    }
    return false;
  }

  std::string_view line_;
  masks::Finder quotes_{{}, '"'};
  std::size_t at_ = 0;
  std::array<std::string_view, names.size()> fields_;
};

}  // namespace strcell
