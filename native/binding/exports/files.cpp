#include <cstdint>
#include <string_view>
#include <utility>

#include "../machinery/exports.hpp"
#include "../system/access_list.hpp"
#include "../system/file_lock.hpp"

namespace strcell::binding {

void export_files(Exports& exports) {
  exports.function("tryLockFile", [](Environment& environment, std::uint64_t descriptor, Text path) {
    FileLock lock = try_lock_file(static_cast<int>(descriptor), path.view());
    return lock.held.use_count() > 0 ? environment.handles.create(std::move(lock))
                                     : to_js(environment, lock.is_supported);
  });
  exports.function("accessListOf", [](Environment& environment, std::uint64_t descriptor) {
    return environment.heap.create_uint8_array(access_list_of(static_cast<int>(descriptor)));
  });
  exports.function("setAccessList", [](std::uint64_t descriptor, std::string_view list) {
    return set_access_list(static_cast<int>(descriptor), list);
  });
}

}  // namespace strcell::binding
