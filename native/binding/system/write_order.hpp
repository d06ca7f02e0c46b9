// The order of this process's writes to files, which its threads share. It touches no file.
//
// A write takes a numbered *turn* when it is called. Once its content is ready it *locks* the file's name,
// and renames the content into place unless a later turn has *landed* there. So no write waits for another's
// content, unless it is made from that, and asks which turns are before it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <iterator>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <string_view>

namespace strcell::binding {

class WriteOrder {
 public:
  /// Stands for the thread that took a turn.
  using Owner = const void*;

  explicit WriteOrder(std::uint64_t first) noexcept : first_(first), next_(first) {}

  /// Gives whether `owner` is new. It is known until `end_all`.
  bool enroll(Owner owner) {
    const std::scoped_lock guard(mutex_);
    return owners_.insert(owner).second;
  }

  std::uint64_t take(Owner owner, std::string_view path) {
    const std::scoped_lock guard(mutex_);
    open_.emplace(next_, Turn{owner, std::string(path), {}});
    return next_++;
  }

  /// The last turn before this one that has not ended.
  std::optional<std::uint64_t> before(std::uint64_t turn) {
    const std::scoped_lock guard(mutex_);
    const auto own = open_.lower_bound(turn);
    return own == open_.begin() ? std::nullopt : std::optional(std::prev(own)->first);
  }

  /// As it was given to `take`. Empty once the turn has ended.
  std::string path_of(std::uint64_t turn) {
    const std::scoped_lock guard(mutex_);
    const auto found = open_.find(turn);
    return found == open_.end() ? std::string() : found->second.path;
  }

  /// False while another turn has the lock. It is held until the turn ends.
  bool try_lock(std::uint64_t turn, std::string_view name) {
    const std::scoped_lock guard(mutex_);
    const auto own = open_.find(turn);
    const auto holds = [&](const auto& other) { return other.first != turn && other.second.lock == name; };
    if (own == open_.end() || std::any_of(open_.begin(), open_.end(), holds)) return false;
    own->second.lock = name;
    return true;
  }

  bool is_superseded(std::uint64_t turn, std::string_view name) {
    const std::scoped_lock guard(mutex_);
    const auto last = landed_.find(name);
    return last != landed_.end() && last->second > turn;
  }

  void land(std::uint64_t turn, std::string_view name) {
    const std::scoped_lock guard(mutex_);
    if (open_.contains(turn)) landed_.insert_or_assign(std::string(name), turn);
  }

  void end(std::uint64_t turn) {
    const std::scoped_lock guard(mutex_);
    const bool was_oldest = !open_.empty() && open_.begin()->first == turn;
    open_.erase(turn);
    if (was_oldest) forget_landings();
  }

  void end_all(Owner owner) {
    const std::scoped_lock guard(mutex_);
    owners_.erase(owner);
    std::erase_if(open_, [&](const auto& turn) { return turn.second.owner == owner; });
    forget_landings();
  }

  /// False for a number that was not given out here.
  bool has_ended(std::uint64_t turn) {
    const std::scoped_lock guard(mutex_);
    return turn >= first_ && turn < next_ && !open_.contains(turn);
  }

 private:
  struct Turn {
    Owner owner;
    std::string path;
    std::string lock;
  };

  /// A landing matters only to earlier turns.
  void forget_landings() {
    const std::uint64_t oldest = open_.empty() ? next_ : open_.begin()->first;
    std::erase_if(landed_, [&](const auto& landing) { return landing.second < oldest; });
  }

  std::mutex mutex_;
  std::uint64_t first_;
  std::uint64_t next_;
  std::set<Owner> owners_;
  std::map<std::uint64_t, Turn> open_;
  std::map<std::string, std::uint64_t, std::less<>> landed_;
};

}  // namespace strcell::binding
