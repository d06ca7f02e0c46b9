// Opening a shared map, or making it, while any number of others do the same.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <system_error>
#include <utility>

#include "../base/system.hpp"
#include "verify.hpp"

namespace strcell::shared {

struct OpenOptions {
  /// For a file that holds no map yet. Without them, it is an error.
  std::optional<Settings> settings;
  /// Starts afresh, with those settings, in a file that is unsound and that nobody else has open.
  bool resets = false;
  /// The opening's own. Where one is left out it has the file's, even after a reset if the header is whole.
  std::optional<std::uint64_t> ttl{};
  std::optional<bool> evicts{};
  std::chrono::milliseconds busy_timeout = Patience::default_timeout;
  /// For a map that is made. They are random if they are left out.
  std::optional<Hasher::Secrets> secrets{};
};

/// Takes a byte that others hold while they open or grow the map, and waits as long as that goes on.
inline void wait_for_byte(const Session& session, std::uint64_t byte, bool is_shared) {
  File& file = *session.file;
  for (Patience patience(session.busy_timeout); !file.try_lock(byte, is_shared);) {
    std::array<char, 4> heartbeat{};
    file.read(global::heartbeat, heartbeat);
    patience.sleep(file.size() + detail::load_le<std::uint32_t>(heartbeat.data()));
  }
}

/// Long work on the file is done so many bytes at a time, which those who wait can see.
inline constexpr std::uint64_t file_step = 8 << 20;

inline void reserve_range(const Session& session, std::uint64_t from, std::uint64_t to) {
  for (; from < to; from += file_step) {
    session.file->reserve(from, std::min(to, from + file_step));
    if (session.is_attached()) session.view().beat();
  }
}

/// Gives back the space past a map's end. It is of no harm where that cannot be done.
inline void cut_tail(File& file, std::uint64_t size) {
  try {
    if (file.size() > size) file.cut(size);
  } catch (const std::system_error&) {
    return;
  }
}

/// Only for a part that nobody uses, since a call would have to wait for a page that is being moved.
inline void use_huge_pages(File& file, const View& view, Offset from) {
  constexpr std::uint64_t page = detail::system::huge_page;
  for (from = (from + page - 1) / page * page; from < view.memory.size(); from += file_step) {
    if (!file.use_huge_pages(view.memory.bytes(from, std::min(file_step, view.memory.size() - from)))) return;
    view.beat();
  }
}

/// For an extent of zeros.
inline void format_extent(const View& view, const Extent& extent) {
  for (const Shard& shard : view.shards_of(extent)) {
    Journal journal(view.memory, shard.base);
    const Arena arena(view.memory, shard);
    arena.format(journal, shard.start, shard.end);
    journal.commit();
    arena.advertise();
  }
}

class Opener {
 public:
  Opener(std::unique_ptr<File> file, const OpenOptions& options)
      : session_(std::make_shared<Session>()), file_(*file), options_(options) {
    session_->file = std::move(file);
    session_->busy_timeout = options.busy_timeout;
  }

  std::shared_ptr<const Session> run() {
    if (options_.settings && !options_.settings->is_valid())
      throw Error(ErrorCode::out_of_range, "the settings of the shared map are not valid");
    enter();
    session_->ttl = options_.ttl.value_or(session_->header.settings.ttl);
    session_->evicts = options_.evicts.value_or(session_->header.settings.evicts);
    // Outside the lock, since a busy disk can take longer than others would wait.
    if (has_created_) file_.flush();
    return session_;
  }

 private:
  void enter() {
    wait_for_byte(*session_, lock_byte::opening, false);
    const HeldByte opening(file_, lock_byte::opening);
    is_alone_ = file_.try_lock(lock_byte::presence, false);
    if (is_alone_) file_.unlock(lock_byte::presence);
    wait_for_byte(*session_, lock_byte::presence, true);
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
    std::uint32_t number = lock_byte::first_session;
    while (!file_.try_lock(lock_byte::of_session(number), false)) ++number;
    session_->number = number;
    // Locks that bear its number are those of the last session that had it.
    recover_from(*session_, number);
  }

  [[noreturn]] void refuse_unsound() const {
    throw Error(ErrorCode::corrupted,
                is_alone_
                    ? "the shared map's file is unsound, as it may be after a power cut; to start it "
                      "afresh, pass { whenUnsound: \"reset\" }"
                    : "the shared map's file is unsound, and cannot be reset while it is open elsewhere")
        .naming("whenUnsound");
  }

  /// A page that never reached the disk reads as zeros. But so do disk images start, so the size must be
  /// right too.
  bool has_lost_first_page() {
    std::array<char, 4096> page{};
    return file_.read(0, page) == page.size() && page == decltype(page){} &&
           (!options_.settings || options_.settings->size == file_.size());
  }

  /// False if nobody has finished making the map.
  bool open_existing() {
    Header::Bytes bytes{};
    if (file_.read(0, bytes) == 0) return false;
    if (!std::string_view(bytes.data(), bytes.size()).starts_with(Header::magic) && !has_lost_first_page())
      throw Error(ErrorCode::bad_snapshot, "the file is not a shared map");
    const Header header = Header::parsed(bytes);
    const auto ready = detail::load_le<std::uint32_t>(bytes.data() + Header::ready_offset);
    // Past its extents there may be one that a killed session was adding.
    const bool has_its_size =
        header.version == 1 ? file_.size() == header.settings.size : file_.size() >= header.settings.size;
    if (ready != 0) keep_settings(header.settings);
    if (has_its_size) session_->attach(header, stage_in_file());
    if (ready == 0 && !(has_its_size && has_entries())) return false;
    expect_sound(ready == 1 && has_its_size);
    if (is_alone_) take_over();
    return true;
  }

  std::uint32_t stage_in_file() {
    std::array<char, 4> word{};
    file_.read(global::stage, word);
    return detail::load_le<std::uint32_t>(word.data());
  }

  bool has_entries() const {
    const View& view = session_->view();
    return std::ranges::any_of(view.shards(), [&](const Shard& shard) {
      return view.memory.load<std::uint64_t>(shard.base + field::entries) != 0;
    });
  }

  void keep_settings(const Settings& found) {
    if (!options_.settings) return;
    if (!options_.ttl) options_.settings->ttl = found.ttl;
    if (!options_.evicts) options_.settings->evicts = found.evicts;
  }

  /// Nobody else is left to say what became of the file.
  void take_over() {
    const View& view = session_->view();
    const Memory& memory = view.memory;
    // A copy of it may have holes.
    file_.expect_room_for(view.size());
    reserve_range(*session_, 0, view.size());
    use_huge_pages(file_, view, 0);
    for (unsigned lane = 0; lane < view.lanes(); ++lane) {
      if (const std::uint32_t holder = holder_in(memory.load<std::uint32_t>(view.lock_of(lane))))
        recover_from(*session_, holder);
    }
    Verifier(*session_).run();
    cut_tail(file_, view.size());
    memory.store<std::uint32_t>(global::clearer, 0);
    memory.store(global::urgency, end_of_time);
    for (const Shard& shard : view.shards()) {
      memory.store<std::uint32_t>(shard.base + field::journal_length, 0);
      Arena(memory, shard).advertise();
    }
  }

  void create() {
    expect_sound(is_alone_);
    if (!options_.settings)
      throw Error(ErrorCode::bad_snapshot,
                  "the file holds no shared map yet; to make one, give values and maxBytes");
    const Header header{*options_.settings, options_.secrets ? *options_.secrets : Header::new_secrets()};
    const Header::Bytes bytes = header.bytes();
    session_->detach();
    file_.cut(0);
    try {
      file_.expect_room_for(header.settings.size);
      file_.write(0, {bytes.data(), bytes.size()});
      reserve_range(*session_, 0, header.settings.size);
      session_->attach(header, 0);
    } catch (...) {
      // Others may have this file open by now, so it is emptied and not removed.
      session_->detach();
      file_.cut(0);
      throw;
    }
    const View& view = session_->view();
    use_huge_pages(file_, view, 0);
    format_extent(view, view.extents().front());
    view.memory.store<std::uint32_t>(Header::ready_offset, 1);
    Session::expect_intact(view.memory);
    has_created_ = true;
  }

  std::shared_ptr<Session> session_;
  File& file_;
  OpenOptions options_;
  bool is_alone_ = false;
  bool has_created_ = false;
};

}  // namespace strcell::shared
