#include "js_heap.hpp"

#include <algorithm>
#include <new>
#include <strcell/text/utf8.hpp>
#include <utility>

namespace strcell::binding {

namespace {

/// One character above U+00FF makes V8 take two bytes for every UTF-16 unit.
std::uint64_t size_in_engine(std::string_view utf8) noexcept {
  if (utf8::is_ascii(utf8)) return utf8.size();
  std::uint64_t units = 0;
  unsigned char highest = 0;
  for (const char each : utf8) {
    const auto byte = static_cast<unsigned char>(each);
    units += ((byte & 0xC0) != 0x80 ? 1U : 0U) + (byte >= 0xF0 ? 1U : 0U);
    highest = std::max(highest, byte);
  }
  return highest >= 0xC4 ? 2 * units : units;
}

}  // namespace

void JsHeap::configure(const std::array<Napi::Function, maker_count>& makers) {
  for (std::size_t i = 0; i < makers.size(); ++i) makers_[i] = Napi::Persistent(makers[i]);
}

EngineBuffer JsHeap::create_buffer(std::uint64_t size, bool pinned) {
  const EngineBuffer buffer = EngineBuffer::of(env_, call(allocate, size, pinned ? 1 : 0));
  if (buffer.bytes.size() != size) throw std::bad_alloc();
  return buffer;
}

EngineBuffer JsHeap::allocate_block(std::size_t size) {
  if (size > max_pooled_size) return create_buffer(size, true);
  EngineBuffer slab = slab_.IsEmpty() ? EngineBuffer{} : EngineBuffer::of(env_, slab_.Value());
  if (slab_used_ + size > slab.bytes.size()) {
    slab = create_buffer(slab_size, true);
    slab_ = Napi::Persistent(Napi::Value(env_, slab.value));
    slab_start_ = slab.bytes.data();
    slab_used_ = 0;
  }
  const std::size_t start = std::exchange(slab_used_, slab_used_ + (size + 3) / 4 * 4);
  return {slab.value, slab.bytes.subspan(start, size)};
}

napi_value JsHeap::create_string(std::string_view utf8) {
  constexpr std::size_t large = std::size_t{1} << 20;
  if (utf8.size() >= large) call(admit_string, utf8.size(), size_in_engine(utf8));
  // Node-API refuses a null pointer even with a size of 0.
  const char* data = utf8.empty() ? "" : utf8.data();
  const auto create = utf8::is_ascii(utf8) ? napi_create_string_latin1 : napi_create_string_utf8;
  napi_value string = nullptr;
  check(create(env_, data, utf8.size(), &string));
  return string;
}

napi_value JsHeap::create_error(const char* code, const char* message) {
  return call(coded_error, {create_string(code), create_string(message)});
}

napi_value JsHeap::create_uint8_array(std::string_view bytes) {
  return create_array(uint8_array, std::as_bytes(std::span(bytes)));
}

napi_value JsHeap::create_uint32_array(std::span<const std::uint32_t> values) {
  return create_array(uint32_array, std::as_bytes(values));
}

napi_value JsHeap::create_array(Maker type, std::span<const std::byte> bytes) {
  const EngineBuffer buffer = create_buffer(bytes.size(), false);
  detail::move_bytes(buffer.bytes.data(), bytes.data(), bytes.size());
  napi_value array = nullptr;
  check(napi_new_instance(env_, makers_[type].Value(), 1, &buffer.value, &array));
  return array;
}

napi_value JsHeap::call(Maker function, std::array<napi_value, 2> arguments) const {
  napi_value result = nullptr;
  check(napi_call_function(env_, env_.Undefined(), makers_[function].Value(), 2, arguments.data(), &result));
  return result;
}

napi_value JsHeap::call(Maker function, std::uint64_t first, std::uint64_t second) const {
  return call(function, {Napi::Number::New(env_, static_cast<double>(first)),
                         Napi::Number::New(env_, static_cast<double>(second))});
}

}  // namespace strcell::binding
