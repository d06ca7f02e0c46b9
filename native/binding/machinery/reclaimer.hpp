// One thread for the process, which frees large objects and does the pool's chores, so that no event loop
// waits for either.
#pragma once

#include <memory>

#include "handles.hpp"

namespace strcell::binding::reclaimer {

/// At load, so that no later call has to start a thread. If there can be none, objects are freed by their
/// callers.
void start() noexcept;

/// Frees `object`, which may be null: now if it is small, and otherwise soon.
void release(std::unique_ptr<Object> object) noexcept;

/// Soon has `malloc` give back what it keeps, where it can be asked to. Node's records of handles are there.
void trim_malloc() noexcept;

}  // namespace strcell::binding::reclaimer
