// Questions about vectors. None of these changes anything.
#include <algorithm>
#include <cstdint>
#include <strcell/vec/nearest.hpp>
#include <strcell/vec/sort.hpp>
#include <strcell/vec/vec_search.hpp>

#include "../machinery/bulk.hpp"

namespace strcell::binding {

void export_searches(Exports& exports) {
  exports.function("vecIndexOf", [](const PagedStrings& strings, SoughtCell sought, std::size_t from) {
    return Index{sought ? find_equal(strings, *sought, from) : not_found};
  });
  exports.function("vecIndexOfNull", [](const PagedStrings& strings, std::size_t from) {
    return Index{strings.nulls() == 0 ? not_found : find_equal(strings, Cell::null(), from)};
  });
  exports.function("vecLowerBound",
                   [](const PagedStrings& strings, Cell sought) { return lower_bound(strings, sought); });
  exports.function("vecLowerBoundOfNull",
                   [](const PagedStrings& strings) { return lower_bound(strings, Cell::null()); });
  exports.function("vecEntryEquals", [](const PagedStrings& strings, std::size_t index, SoughtCell sought) {
    return sought && index < strings.size() && strings[index] == *sought;
  });
  exports.function("vecArgsort", [](const PagedStrings& strings) {
    return argsort(strings, detail::threads_for(strings.size()));
  });
  exports.function("vecArgsortAsync",
                   [](Environment& environment, napi_value vec, const StopSwitch& stop_switch) {
                     return on_snapshot(environment, vec, stop_switch,
                                        [](const AnyCollection& strings, detail::Workers workers) {
                                          return new_handle(argsort(strings.only<PagedStrings>(), workers));
                                        });
                   });
  exports.function("indicesCopyOut", [](const Buffer<std::uint32_t>& indices, std::size_t start,
                                        std::span<std::uint32_t> out) {
    if (start < indices.size())
      std::copy_n(indices.begin() + start, std::min(out.size(), indices.size() - start), out.begin());
  });
  exports.function("vecFindAll", [](const PagedStrings& strings, Sought prefix, Sought suffix, Sought part) {
    return prefix && suffix && part ? find_all(strings, {*prefix, *suffix, *part}) : Buffer<std::uint32_t>();
  });
  exports.function("vecNearest", [](const PagedStrings& strings, Text query, std::size_t max,
                                    std::size_t limit, bool swaps) {
    const unsigned threads = detail::threads_for(strings.size());
    return swaps ? nearest<Edits::transpositions>(strings, query, max, limit, threads)
                 : nearest(strings, query, max, limit, threads);
  });
}

}  // namespace strcell::binding
