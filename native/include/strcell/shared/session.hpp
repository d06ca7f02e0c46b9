#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <list>
#include <memory>
#include <mutex>
#include <set>
#include <span>
#include <vector>

#include "file.hpp"
#include "header.hpp"
#include "patience.hpp"
#include "view.hpp"

namespace strcell::shared {

/// One opening of a map, which any number of threads may use. opening.hpp makes it.
class Session {
 public:
  /// It lasts as long as the session. It may be out of date, which only a holder of a lock can rule out.
  const View& view() const noexcept { return *view_.load(std::memory_order_acquire); }

  /// The view of the stage that the file is at.
  STRCELL_NOINLINE const View& follow() const {
    const std::lock_guard alone(following_);
    const auto stage = view().memory.load<std::uint32_t>(global::stage, std::memory_order_acquire);
    expect_sound(stage >= view().stage);
    if (stage != view().stage) see(stage);
    return view();
  }

  /// What the view would be with one more extent, for which the file has room.
  View grown_to(std::uint64_t size) const {
    const std::lock_guard alone(following_);
    std::vector<std::uint64_t> ends = ends_at(view().stage);
    ends.push_back(size);
    return {mapped(size), header.settings.values, ends, view().stage + 1};
  }

  /// Maps the file, whose header this is. No other thread has the session yet.
  void attach(const Header& found, std::uint32_t stage) {
    header = found;
    hasher = Hasher(found.secrets);
    see(stage);
  }

  bool is_attached() const noexcept { return !views_.empty(); }

  void detach() noexcept {
    views_.clear();
    mapping_ = {};
    file->unmap();
  }

  /// The file has been mapped over with zeros if this fails.
  static void expect_intact(const Memory& memory) {
    expect_sound(memory.load<std::uint64_t>(0) == detail::load_le<std::uint64_t>(Header::magic.data()));
  }

  /// As it was when it was checked, so nothing that is written to the file later can change it.
  Header header{};
  Hasher hasher{Hasher::Secrets{}};
  /// The opening's own. The `ttl` is in ms, or 0 for none.
  std::uint64_t ttl = 0;
  bool evicts = false;
  std::chrono::milliseconds busy_timeout = Patience::default_timeout;
  /// What it writes in a lock.
  std::uint32_t number = 0;
  std::unique_ptr<File> file;

  // Its threads share their file locks, so these keep them apart where those would.
  mutable std::mutex repairing;
  mutable std::mutex opening;
  mutable std::mutex owning;
  /// The ids of its living owners of leases, under `owning`.
  mutable std::set<std::uint64_t> owners;

 private:
  std::vector<std::uint64_t> ends_at(std::uint32_t stage) const {
    std::vector<std::uint64_t> ends{header.settings.size};
    while (ends.size() < View::extents_at(stage)) {
      std::array<char, 8> word{};
      file->read(Extent::start_after(ends.back()) + extent::end, word);
      const auto end = detail::load_le<std::uint64_t>(word.data());
      expect_sound(end >= ends.back() + min_growth && end <= max_size);
      ends.push_back(end);
    }
    return ends;
  }

  /// Earlier mappings stay: other threads may be using them, and unmapping a large one is a long pause.
  std::span<char> mapped(std::uint64_t size) const {
    expect_sound(file->size() >= size);
    if (mapping_.size() != size) mapping_ = file->map(size);
    return mapping_;
  }

  void see(std::uint32_t stage) const {
    const std::vector<std::uint64_t> ends = ends_at(stage);
    view_.store(&views_.emplace_back(mapped(ends.back()), header.settings.values, ends, stage),
                std::memory_order_release);
  }

  mutable std::atomic<const View*> view_{nullptr};
  /// Guards the rest.
  mutable std::mutex following_;
  mutable std::list<View> views_;
  mutable std::span<char> mapping_;
};

}  // namespace strcell::shared
