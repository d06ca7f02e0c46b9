// A file in memory, with the system's rules for file locks and a clock that a test sets.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <strcell/shared/map.hpp>
#include <string_view>
#include <vector>

namespace strcell::test {

struct Disk {
  /// Lets the file grow without moving, as it must while it is mapped.
  explicit Disk(std::size_t capacity = 0) { bytes.reserve(capacity); }

  std::vector<char> bytes;
  std::uint64_t space = UINT64_MAX;
  std::atomic<std::uint64_t> clock{1'700'000'000'000};
  /// Called after a byte has been unlocked.
  std::function<void(std::uint64_t)> on_unlock;
  std::mutex mutex;
  /// For each locked byte, who holds it and whether they share it.
  std::map<std::uint64_t, std::map<const void*, bool>> locks;
};

class SimulatedFile : public shared::File {
 public:
  explicit SimulatedFile(Disk& disk) : disk_(disk) {}
  ~SimulatedFile() override {
    const std::lock_guard alone(disk_.mutex);
    for (auto& [byte, holders] : disk_.locks) holders.erase(this);
  }

  std::uint64_t size() override {
    const std::lock_guard alone(disk_.mutex);
    return disk_.bytes.size();
  }
  std::size_t read(std::uint64_t at, std::span<char> out) override {
    const auto count =
        static_cast<std::size_t>(std::min<std::uint64_t>(out.size(), size() - std::min(at, size())));
    // Atomic, since a real read may well meet the stores of others.
    for (std::size_t i = 0; i < count; ++i)
      out[i] = __atomic_load_n(disk_.bytes.data() + at + i, __ATOMIC_RELAXED);
    return count;
  }
  void write(std::uint64_t at, std::string_view bytes) override {
    reserve(at, at + bytes.size());
    bytes.copy(disk_.bytes.data() + at, bytes.size());
  }
  void cut(std::uint64_t to) override {
    shared::probe_store();
    disk_.bytes.resize(static_cast<std::size_t>(to));
  }
  void reserve(std::uint64_t /*from*/, std::uint64_t to) override {
    shared::probe_store();
    const std::lock_guard alone(disk_.mutex);
    if (to > disk_.bytes.size()) disk_.bytes.resize(static_cast<std::size_t>(std::min(to, disk_.space)));
    if (to > disk_.space) throw Error(ErrorCode::capacity, "the disk is full");
  }
  void flush() override {}
  std::span<char> map(std::uint64_t count) override {
    return {disk_.bytes.data(), static_cast<std::size_t>(count)};
  }
  void unmap() noexcept override {}

  bool try_lock(std::uint64_t byte, bool is_shared) override {
    const std::lock_guard alone(disk_.mutex);
    auto& holders = disk_.locks[byte];
    if (!holders.empty() && !(is_shared && holders.begin()->second)) return false;
    holders[this] = is_shared;
    return true;
  }
  void unlock(std::uint64_t byte) noexcept override {
    {
      const std::lock_guard alone(disk_.mutex);
      disk_.locks[byte].erase(this);
    }
    if (disk_.on_unlock) disk_.on_unlock(byte);
  }
  bool is_locked(std::uint64_t first_byte, std::uint64_t count) override {
    const std::lock_guard alone(disk_.mutex);
    return std::any_of(disk_.locks.lower_bound(first_byte), disk_.locks.lower_bound(first_byte + count),
                       [&](const auto& lock) {
                         return !lock.second.empty() && !lock.second.begin()->second &&
                                lock.second.begin()->first != this;
                       });
  }
  std::uint64_t now() noexcept override { return disk_.clock.load(std::memory_order_relaxed); }

 private:
  Disk& disk_;
};

inline shared::Map open_map(Disk& disk, const shared::OpenOptions& options = {}) {
  return {std::make_unique<SimulatedFile>(disk), options};
}

inline shared::Settings settings_of(ValueType values, std::uint64_t size, bool evicts) {
  return {KeyType::bytes, values, size, 0, evicts};
}

/// Its secrets are fixed, so that a test does the same on each run.
inline shared::Map new_map(Disk& disk, const shared::Settings& settings) {
  shared::OpenOptions options{settings};
  options.secrets = {0x243F6A8885A308D3, 0x13198A2E03707344, 0xA4093822299F31D0, 0x082EFA98EC4E6C89};
  return open_map(disk, options);
}

/// While one lives, `visit` is called before each store that this thread makes outside of `visit`.
class AtEachStore {
 public:
  explicit AtEachStore(std::function<void()> visit) : visit_(std::move(visit)), outer_(current) {
    watch(this);
  }
  AtEachStore(const AtEachStore&) = delete;
  AtEachStore& operator=(const AtEachStore&) = delete;
  ~AtEachStore() { watch(outer_); }

  /// Stores are made in destructors too, so what `visit` throws is kept until now.
  void finish() const {
    watch(nullptr);
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  static void watch(AtEachStore* watcher) noexcept {
    current = watcher;
    shared::store_probe = watcher != nullptr ? probe : nullptr;
  }

  static void probe() {
    AtEachStore* watcher = current;
    watch(nullptr);
    try {
      watcher->visit_();
      watch(watcher);
    } catch (...) {
      watcher->failure_ = std::current_exception();
    }
  }

  static inline thread_local AtEachStore* current = nullptr;
  std::function<void()> visit_;
  AtEachStore* outer_;
  std::exception_ptr failure_;
};

}  // namespace strcell::test
