#pragma once

#include <node_api.h>

#include <cstddef>
#include <iterator>
#include <optional>
#include <utility>

#include "../base/error.hpp"
#include "../base/index_iterator.hpp"
#include "loan.hpp"

namespace strcell {

/// The entries of a JS `StringVec` as they were when it was borrowed, read where they lie. It stays valid, on
/// any thread, whatever JS does to the vector.
class BorrowedVec {
 public:
  /// In O(1). If it gives nothing, a JS exception is pending: return from the callback.
  static std::optional<BorrowedVec> from(napi_env env, napi_value vec) noexcept {
    napi_value offer = nullptr;
    napi_value lender = nullptr;
    napi_value handle = nullptr;
    bool is_ours = false;
    void* address = nullptr;
    if (!ask_for_offer(env, vec, offer) || napi_get_element(env, offer, 0, &lender) != napi_ok ||
        napi_get_element(env, offer, 1, &handle) != napi_ok ||
        napi_get_value_external(env, lender, &address) != napi_ok ||
        napi_check_object_type_tag(env, lender, &detail::lender_tag, &is_ours) != napi_ok || !is_ours) {
      // This leaves an exception that is pending already, such as ERR_DISPOSED, as it is.
      napi_throw_type_error(env, "ERR_INVALID_ARG_TYPE", "the value must be a StringVec");
      return std::nullopt;
    }
    const auto& ours = *static_cast<const detail::Lender*>(address);
    detail::Loan loan{};
    napi_value error = nullptr;
    if (ours.lend(ours.context, handle, &loan, &error)) return BorrowedVec(loan);
    napi_throw(env, error);
    return std::nullopt;
  }

  BorrowedVec(BorrowedVec&& other) noexcept : loan_(std::exchange(other.loan_, {})) {}
  BorrowedVec& operator=(BorrowedVec other) noexcept {
    std::swap(loan_, other.loan_);
    return *this;
  }
  ~BorrowedVec() {
    if (loan_.snapshot != nullptr) loan_.give_back(loan_.snapshot);
  }

  std::size_t size() const noexcept { return loan_.size; }
  bool empty() const noexcept { return size() == 0; }
  const Cell& operator[](std::size_t index) const noexcept { return *loan_.cell_at(loan_.snapshot, index); }

  const Cell& at(std::size_t index) const {
    if (index >= size()) throw Error(ErrorCode::out_of_range, "the index is outside the vector");
    return (*this)[index];
  }

  auto begin() const noexcept { return detail::IndexIterator<BorrowedVec, Cell>(this, 0); }
  auto end() const noexcept { return detail::IndexIterator<BorrowedVec, Cell>(this, size()); }

 private:
  explicit BorrowedVec(const detail::Loan& loan) noexcept : loan_(loan) {}

  static bool ask_for_offer(napi_env env, napi_value vec, napi_value& offer) noexcept {
    napi_valuetype type = napi_undefined;
    napi_value symbols = nullptr;
    napi_value symbol_for = nullptr;
    napi_value key = nullptr;
    napi_value method = nullptr;
    return napi_typeof(env, vec, &type) == napi_ok && type == napi_object &&
           napi_get_global(env, &symbols) == napi_ok &&
           napi_get_named_property(env, symbols, "Symbol", &symbols) == napi_ok &&
           napi_get_named_property(env, symbols, "for", &symbol_for) == napi_ok &&
           napi_create_string_latin1(env, detail::lend_symbol, NAPI_AUTO_LENGTH, &key) == napi_ok &&
           napi_call_function(env, symbols, symbol_for, 1, &key, &key) == napi_ok &&
           napi_get_property(env, vec, key, &method) == napi_ok &&
           napi_call_function(env, vec, method, 0, nullptr, &offer) == napi_ok;
  }

  detail::Loan loan_;
};

}  // namespace strcell
