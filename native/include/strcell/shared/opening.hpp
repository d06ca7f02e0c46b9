// Opening a shared map, or making it, while any number of others do the same.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <utility>

#include "verify.hpp"

namespace strcell::shared {

struct OpenOptions {
  /// For a file that holds no map yet. Without them, it is an error.
  std::optional<Settings> settings;
  /// Starts afresh, with those settings, in a file that is unsound and that nobody else has open.
  bool resets = false;
  /// The settings that a reset takes from the file instead, if its header is whole.
  bool keeps_ttl = false;
  bool keeps_eviction = false;
};

class Opener {
 public:
  Opener(std::unique_ptr<File> file, const OpenOptions& options)
      : session_(std::make_shared<Session>()), file_(*file), options_(options) {
    session_->file = std::move(file);
  }

  std::shared_ptr<const Session> run() {
    if (options_.settings && !options_.settings->is_valid())
      throw Error(ErrorCode::out_of_range, "the settings of the shared map are not valid");
    enter();
    // Outside the lock, since a busy disk can take longer than others would wait.
    if (has_created_) file_.flush();
    return session_;
  }

 private:
  using Start = std::array<char, global::size>;

  /// Long work is done so many bytes at a time, which those who wait can see.
  static constexpr std::uint64_t step = 8 << 20;

  void enter() {
    wait_for(lock_byte::opening, false);
    const HeldByte opening(file_, lock_byte::opening);
    is_alone_ = file_.try_lock(lock_byte::presence, false);
    if (is_alone_) file_.unlock(lock_byte::presence);
    wait_for(lock_byte::presence, true);
    try {
      begin_session();
    } catch (...) {
      // Or the next to open it would count on this session's having checked the file.
      file_.unlock(lock_byte::presence);
      throw;
    }
  }

  void begin_session() {
    try {
      if (!open_existing()) create();
    } catch (const Error& error) {
      if (error.code() != ErrorCode::corrupted) throw;
      if (!is_alone_ || !options_.resets) refuse_unsound();
      create();
    }
    std::uint32_t number = 1;
    while (!file_.try_lock(lock_byte::of_session(number), false)) ++number;
    session_->number = number;
    // Locks that bear its number are those of the last session that had it.
    recover_from(*session_, number);
  }

  void wait_for(std::uint64_t byte, bool is_shared) {
    for (Patience patience; !file_.try_lock(byte, is_shared);) {
      Start start{};
      file_.read_start(start);
      patience.sleep(file_.size() + detail::load_le<std::uint32_t>(start.data() + global::heartbeat));
    }
  }

  [[noreturn]] void refuse_unsound() const {
    throw Error(ErrorCode::corrupted,
                is_alone_
                    ? "the shared map's file is unsound, as it may be after a power cut; to start it "
                      "afresh, pass { whenUnsound: \"reset\" }"
                    : "the shared map's file is unsound, and cannot be reset while it is open elsewhere");
  }

  /// A page that never reached the disk reads as zeros. But so do disk images start, so the size must be
  /// right too.
  bool has_lost_first_page() {
    std::array<char, 4096> page{};
    return file_.read_start(page) == page.size() && page == decltype(page){} &&
           (!options_.settings || options_.settings->size == file_.size());
  }

  /// False if nobody has finished making the map.
  bool open_existing() {
    Header::Bytes bytes{};
    if (file_.read_start(bytes) == 0) return false;
    if (!std::string_view(bytes.data(), bytes.size()).starts_with(Header::magic) && !has_lost_first_page())
      throw Error(ErrorCode::bad_snapshot, "the file is not a shared map");
    const Header header = Header::parsed(bytes);
    const auto ready = detail::load_le<std::uint32_t>(bytes.data() + Header::ready_offset);
    const bool has_its_size = file_.size() == header.settings.size;
    if (has_its_size) attach(header);
    if (ready == 0 && !(has_its_size && has_entries())) return false;
    keep_settings(header.settings);
    expect_sound(ready == 1 && has_its_size);
    if (is_alone_) take_over();
    return true;
  }

  bool has_entries() const {
    for (unsigned shard = 0; shard < session_->layout.shards; ++shard) {
      if (session_->memory.load<std::uint64_t>(session_->layout.start_of(shard) + field::entries) != 0)
        return true;
    }
    return false;
  }

  void keep_settings(const Settings& found) {
    if (!options_.settings) return;
    if (options_.keeps_ttl) options_.settings->ttl = found.ttl;
    if (options_.keeps_eviction) options_.settings->evicts = found.evicts;
  }

  /// Nobody else is left to say what became of the file.
  void take_over() {
    const Session& session = *session_;
    // A copy of it may have holes.
    reserve(session.settings.size);
    use_huge_pages();
    for (unsigned shard = 0; shard < session.layout.shards; ++shard) {
      const std::uint32_t holder =
          holder_in(session.memory.load<std::uint32_t>(session.layout.start_of(shard) + field::lock));
      if (holder != 0) recover_from(session, holder);
    }
    Verifier(session).run();
    session.memory.store<std::uint32_t>(global::clearer, 0);
    session.memory.store(global::urgency, end_of_time);
    for (unsigned shard = 0; shard < session.layout.shards; ++shard) {
      session.memory.store<std::uint32_t>(session.layout.start_of(shard) + field::journal_length, 0);
      Arena(session, shard).advertise();
    }
  }

  void create() {
    expect_sound(is_alone_);
    if (!options_.settings)
      throw Error(ErrorCode::bad_snapshot,
                  "the file holds no shared map yet; to make one, give values and maxBytes");
    const Header header = Header::with_new_secrets(*options_.settings);
    const Header::Bytes bytes = header.bytes();
    session_->memory = {};
    file_.unmap();
    file_.empty();
    try {
      file_.write(0, {bytes.data(), bytes.size()});
      reserve(header.settings.size);
      attach(header);
    } catch (...) {
      // Others may have this file open by now, so it is emptied and not removed.
      file_.empty();
      throw;
    }
    use_huge_pages();
    for (unsigned shard = 0; shard < session_->layout.shards; ++shard) format_arena(*session_, shard);
    session_->memory.store<std::uint32_t>(Header::ready_offset, 1);
    session_->expect_intact();
    has_created_ = true;
  }

  void reserve(std::uint64_t size) {
    for (std::uint64_t from = 0; from < size; from += step) {
      file_.reserve(from, std::min(size, from + step));
      if (session_->memory.size() != 0) session_->beat();
    }
  }

  /// Only while it is alone, since a call would have to wait for a page that is being moved.
  void use_huge_pages() {
    const Memory& memory = session_->memory;
    for (std::uint64_t from = 0; from < memory.size(); from += step) {
      if (!file_.use_huge_pages(memory.bytes(from, std::min(step, memory.size() - from)))) return;
      session_->beat();
    }
  }

  void attach(const Header& header) {
    const std::span<char> bytes = file_.map(header.settings.size);
    session_->memory = Memory(bytes.first(bytes.size() / granule * granule));
    session_->settings = header.settings;
    session_->layout = Layout(header.settings);
    session_->hasher = Hasher(header.secrets);
  }

  std::shared_ptr<Session> session_;
  File& file_;
  OpenOptions options_;
  bool is_alone_ = false;
  bool has_created_ = false;
};

}  // namespace strcell::shared
