// The lending side of strcell/node/borrowed_vec.hpp.
#include <strcell/node/loan.hpp>
#include <strcell/paged/paged_strings.hpp>

#include "../machinery/exports.hpp"

namespace strcell::binding {
namespace {

using Snapshot = Storage<PagedStrings>;

bool lend(void* context, napi_value handle, detail::Loan* loan, napi_value* error) noexcept {
  Environment& environment = *static_cast<Environment*>(context);
  try {
    auto* snapshot = new Snapshot(environment.handles.storage<PagedStrings>(handle));
    *loan = {snapshot, snapshot->read().size(),
             [](const void* lent, std::size_t index) {
               return &static_cast<const Snapshot*>(lent)->read()[index];
             },
             [](void* lent) { delete static_cast<Snapshot*>(lent); }};
    return true;
  } catch (...) {
    *error = current_error(environment.env);
    return false;
  }
}

}  // namespace

void export_loans(Exports& exports) {
  exports.function("lender", [](Environment& environment) {
    environment.lender = {&environment, lend};
    const auto lender = Napi::External<detail::Lender>::New(environment.env, &environment.lender);
    lender.TypeTag(&detail::lender_tag);
    return lender;
  });
}

}  // namespace strcell::binding
