// The snapshots that threads share, by token. This is the addon's only state outside an environment.
#pragma once

#include <memory>
#include <string_view>

#include "handles.hpp"

namespace strcell::binding::registry {

/// `owner` stands for the environment that may withdraw it.
void publish(const void* owner, std::string_view token, std::unique_ptr<Object> snapshot);

/// Another object over the snapshot's storage, or null if there is no such token.
std::unique_ptr<Object> attach(std::string_view token);

void withdraw(const void* owner, std::string_view token);
void withdraw_all(const void* owner) noexcept;

}  // namespace strcell::binding::registry
