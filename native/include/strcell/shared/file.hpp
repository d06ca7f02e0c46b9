// What a shared map asks of the operating system.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace strcell::shared {

/// One opening of a file, for reading and writing. Destroying it unmaps the file and drops its locks. A
/// failure is `std::system_error`, or `std::bad_alloc` where there is no room to map it.
class File {
 public:
  File() = default;
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  virtual ~File() = default;

  virtual std::uint64_t size() = 0;
  /// Fills as much of `out` as the file has from `at` on, and gives how much that is.
  virtual std::size_t read(std::uint64_t at, std::span<char> out) = 0;
  virtual void write(std::uint64_t at, std::string_view bytes) = 0;
  /// Makes it shorter. Windows refuses to cut off a part that is mapped.
  virtual void cut(std::uint64_t size) = 0;
  /// Throws if a file of this size could be reserved, and yet not be held.
  virtual void expect_room_for(std::uint64_t /*size*/) {}
  /// Sets disk or memory aside for this range, so that a store there cannot fail. It keeps what is there,
  /// and adds zeros past the end.
  virtual void reserve(std::uint64_t from, std::uint64_t to) = 0;
  /// Makes what has been written last through a power cut.
  virtual void flush() = 0;
  /// Earlier mappings stay. If the file is cut meanwhile, all of a mapping becomes private zeros.
  virtual std::span<char> map(std::uint64_t size) = 0;
  /// Drops every mapping.
  virtual void unmap() noexcept = 0;
  /// Moves a reserved part of the mapping into huge pages. Gives false if it cannot, which costs only speed.
  virtual bool use_huge_pages(std::span<char> /*part*/) noexcept { return false; }

  /// Locks one byte, far past the end, against every other opening, in this process too. It does not wait,
  /// and is not asked for a byte that it holds.
  virtual bool try_lock(std::uint64_t byte, bool is_shared) = 0;
  virtual void unlock(std::uint64_t byte) noexcept = 0;
  /// Whether another opening has one of these bytes to itself.
  virtual bool is_locked(std::uint64_t first_byte, std::uint64_t count) = 0;

  /// Milliseconds since 1970. No other clock is the same in every container, and after a reboot.
  virtual std::uint64_t now() noexcept {
    const auto time = std::chrono::system_clock::now().time_since_epoch();
    return static_cast<std::uint64_t>(std::chrono::duration_cast<std::chrono::milliseconds>(time).count());
  }
  /// A time that `now` has not passed, for a system that can tell such a time sooner.
  virtual std::uint64_t soon() noexcept { return now(); }
};

/// The bytes that are locked.
namespace lock_byte {
/// Held while a session opens the file, or grows it.
inline constexpr std::uint64_t opening = std::uint64_t{1} << 40;
/// Shared by all that have it open.
inline constexpr std::uint64_t presence = opening + 1;
/// Sessions count from 1.
constexpr std::uint64_t of_session(std::uint32_t session) noexcept { return presence + session; }
/// The numbers below it are those of sessions that know only version 1.
inline constexpr std::uint32_t first_session = 1 << 20;
/// Owners of leases have random ids below this, and the bytes from here on.
inline constexpr std::uint64_t owners = std::uint64_t{1} << 60;
}  // namespace lock_byte

/// Drops a file lock that has been taken, at the end of a scope.
class HeldByte {
 public:
  HeldByte(File& file, std::uint64_t byte) noexcept : file_(file), byte_(byte) {}
  HeldByte(const HeldByte&) = delete;
  HeldByte& operator=(const HeldByte&) = delete;
  ~HeldByte() { file_.unlock(byte_); }

 private:
  File& file_;
  std::uint64_t byte_;
};

}  // namespace strcell::shared
