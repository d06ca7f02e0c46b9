// How strcell's addon lends a vector to another addon. The two may be built from different releases and by
// different compilers, so this is plain C layout, and neither it nor the cell may change under `lender_tag`.
#pragma once

#include <node_api.h>

#include <cstddef>

#include "../cell/cell.hpp"

namespace strcell::detail {

/// A snapshot of a vector. Its functions may be called on any thread, and do not throw.
struct Loan {
  void* snapshot;
  std::size_t size;
  const Cell* (*cell_at)(const void* snapshot, std::size_t index);
  void (*give_back)(void* snapshot);
};

/// What a JS External with `lender_tag` points to.
struct Lender {
  void* context;
  /// On the JS thread. If it returns false, `error` is for the caller to throw: Node-API delivers an
  /// exception only from the addon that JS called.
  bool (*lend)(void* context, napi_value handle, Loan* loan, napi_value* error);
};

inline constexpr napi_type_tag lender_tag{0x7374'7263'656C'6C01, 0xB3D1'6F0A'52C8'E947};

/// A JS `StringVec` has a method under `Symbol.for` of this, which gives `[lender, handle]`.
inline constexpr const char* lend_symbol = "strcell.lend";

}  // namespace strcell::detail
