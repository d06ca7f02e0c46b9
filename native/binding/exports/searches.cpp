// Questions about vectors. None of these changes anything.
#include <cstdint>
#include <strcell/vec/nearest.hpp>
#include <strcell/vec/vec_search.hpp>

#include "../machinery/entries.hpp"
#include "../machinery/exports.hpp"

namespace strcell::binding {

void export_searches(Exports& exports) {
  exports.function("vecIndexOf", [](const StringVec& strings, SoughtCell sought, std::size_t from) {
    return Index{sought ? find_equal(strings.cells(), *sought, from) : not_found};
  });
  exports.function("vecIndexOfNull", [](const StringVec& strings, std::size_t from) {
    return Index{find_equal(strings.cells(), Cell::null(), from)};
  });
  exports.function("vecLowerBound", [](const StringVec& strings, Cell sought) {
    return lower_bound(strings.cells(), sought);
  });
  exports.function("vecLowerBoundOfNull",
                   [](const StringVec& strings) { return lower_bound(strings.cells(), Cell::null()); });
  exports.function("vecEntryEquals", [](const StringVec& strings, std::size_t index, SoughtCell sought) {
    return sought && index < strings.size() && strings[index] == *sought;
  });
  exports.function("vecArgsort", [](const StringVec& strings) {
    return argsort(strings.cells(), detail::threads_for(strings.size()));
  });
  exports.function("vecFindAll", [](const StringVec& strings, Sought prefix, Sought suffix, Sought part) {
    return prefix && suffix && part ? find_all(strings.cells(), {*prefix, *suffix, *part})
                                    : Buffer<std::uint32_t>();
  });
  exports.function("vecNearest",
                   [](const StringVec& strings, Text query, std::size_t max, std::size_t limit) {
                     return nearest(strings.cells(), query, max, limit, detail::threads_for(strings.size()));
                   });
}

}  // namespace strcell::binding
