#include <strcell/evm/checksum.hpp>
#include <strcell/evm/keccak.hpp>

#include "../machinery/exports.hpp"
#include "../machinery/pooled_cell.hpp"

namespace strcell::binding {

void export_keccak(Exports& exports) {
  exports.function("cellFromKeccak", [](CellSlot& slot, std::string_view bytes) {
    const keccak::Digest digest = keccak::hash256(bytes);
    return slot.fill(EngineBytes({digest.data(), digest.size()}));
  });
  exports.function("cellToChecksum", [](Environment& environment, PooledCell& cell, Text chain_id) {
    const auto text = checksummed(cell.bytes().view(), chain_id.view());
    return environment.heap.create_string({text.data(), text.size()});
  });
}

}  // namespace strcell::binding
