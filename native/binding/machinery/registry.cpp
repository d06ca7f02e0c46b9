#include "registry.hpp"

#include <functional>
#include <map>
#include <mutex>
#include <string>

#include "reclaimer.hpp"

namespace strcell::binding::registry {
namespace {

struct Entry {
  const void* owner;
  std::unique_ptr<Object> snapshot;
};

using Entries = std::map<std::string, Entry, std::less<>>;

struct Registry {
  std::mutex mutex;
  Entries entries;
};

/// Never destroyed, because workers may still be running while the process exits.
Registry& instance() {
  static auto* const registry = new Registry;
  return *registry;
}

}  // namespace

void publish(const void* owner, std::string_view token, std::unique_ptr<Object> snapshot) {
  const std::lock_guard lock(instance().mutex);
  instance().entries.emplace(token, Entry{owner, std::move(snapshot)});
}

std::unique_ptr<Object> attach(std::string_view token) {
  const std::lock_guard lock(instance().mutex);
  const auto found = instance().entries.find(token);
  return found == instance().entries.end() ? nullptr : found->second.snapshot->clone();
}

// Freeing a large snapshot takes a while, so below it happens after the lock is released.

void withdraw(const void* owner, std::string_view token) {
  Entries::node_type withdrawn;
  std::unique_lock lock(instance().mutex);
  const auto found = instance().entries.find(token);
  if (found != instance().entries.end() && found->second.owner == owner) {
    withdrawn = instance().entries.extract(found);
  }
  lock.unlock();
  if (withdrawn) reclaimer::release(std::move(withdrawn.mapped().snapshot));
}

void withdraw_all(const void* owner) noexcept {
  Entries withdrawn;
  const std::lock_guard lock(instance().mutex);
  Entries& entries = instance().entries;
  for (auto next = entries.begin(); next != entries.end();) {
    const auto entry = next++;
    if (entry->second.owner == owner) withdrawn.insert(entries.extract(entry));
  }
}

}  // namespace strcell::binding::registry
