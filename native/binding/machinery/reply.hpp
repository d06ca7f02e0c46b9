// Short bytes that go back to JS by the mailbox, where it makes a value or a C string of them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <strcell/base/word.hpp>

#include "environment.hpp"

namespace strcell::binding {

/// The answer for what JS must ask for the general way, which also words any error.
inline constexpr double no_reply = -1;

inline constexpr std::size_t max_reply = 128;
static_assert(max_reply + 4 <= Mailbox::capacity);

/// Has `write(to)` put `size` bytes in the reply and say whether they are right. JS copies whole words, so a
/// word of zeros follows them. Gives the size, or `no_reply`.
template <class Write>
double reply_with(Environment& environment, std::size_t size, const Write& write) {
  char* to = environment.mailbox.reply().data();
  if (size > max_reply || !write(to)) return no_reply;
  detail::store(to + size, std::uint32_t{0});
  return static_cast<double>(size);
}

}  // namespace strcell::binding
