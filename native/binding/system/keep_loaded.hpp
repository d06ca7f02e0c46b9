#pragma once

namespace strcell::binding {

/// Stops the system from ever unloading the addon. Node unloads one when the last worker that loaded it ends,
/// while our background thread, our signal handler and shared snapshots go on.
void keep_loaded() noexcept;

}  // namespace strcell::binding
