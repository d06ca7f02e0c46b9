// Memory that the JS engine owns.
#pragma once

#include <napi.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "errors.hpp"

namespace strcell::binding {

struct EngineBuffer {
  napi_value value = nullptr;
  std::span<char> bytes;

  /// A detached buffer has no bytes.
  static EngineBuffer of(napi_env env, napi_value array_buffer) {
    void* data = nullptr;
    std::size_t size = 0;
    check(napi_get_arraybuffer_info(env, array_buffer, &data, &size));
    return {array_buffer, {static_cast<char*>(data), size}};
  }
};

/// Makes buffers, strings and errors, mostly through JS functions. When Node-API's own constructors run out
/// of memory V8 aborts, and what they make belongs to the main realm, where a sandbox such as jest's has
/// classes of its own.
class JsHeap {
 public:
  explicit JsHeap(Napi::Env env) noexcept : env_(env) {}
  JsHeap(const JsHeap&) = delete;
  JsHeap& operator=(const JsHeap&) = delete;

  /// In the order of `configure` in lib/binding/index.ts.
  enum Maker : std::uint8_t { allocate, admit_string, coded_error, uint8_array, uint32_array, maker_count };

  void configure(const std::array<Napi::Function, maker_count>& makers);

  /// Zero-filled. It is untransferable if `pinned`, as memory that C may point into must be.
  EngineBuffer create_buffer(std::uint64_t size, bool pinned);

  /// Room for a block, aligned to 4 bytes, and the buffer that it is in. Small blocks share a slab.
  EngineBuffer allocate_block(std::size_t size);

  /// The part of `buffer` that blocks may lie in: the current slab counts only as far as it is handed out.
  std::span<char> block_area(const EngineBuffer& buffer) const noexcept {
    const bool is_slab = buffer.bytes.data() == slab_start_ && buffer.bytes.size() >= slab_used_;
    return is_slab ? buffer.bytes.first(slab_used_) : buffer.bytes;
  }

  napi_value create_string(std::string_view utf8);
  napi_value create_error(const char* code, const char* message);
  napi_value create_uint8_array(std::string_view bytes);
  napi_value create_uint32_array(std::span<const std::uint32_t> values);

 private:
  static constexpr std::size_t slab_size = 8192;
  static constexpr std::size_t max_pooled_size = slab_size / 4;

  napi_value create_array(Maker type, std::span<const std::byte> bytes);
  /// JS is called through the C API, which leaves what it throws pending. The wrapper would box that in a
  /// `Napi::Error`, and aborts if it cannot, as when a script of `node:vm` has run out of time.
  napi_value call(Maker function, std::array<napi_value, 2> arguments) const;
  napi_value call(Maker function, std::uint64_t first, std::uint64_t second) const;

  Napi::Env env_;
  std::array<Napi::FunctionReference, maker_count> makers_;
  Napi::Reference<Napi::Value> slab_;
  /// Only compared, never followed: JS may have detached the slab.
  const char* slab_start_ = nullptr;
  std::size_t slab_used_ = 0;
};

}  // namespace strcell::binding
