// Turns a C++ function into a JS one, by the types of its parameters and result.
#pragma once

#include <napi.h>

#include <array>
#include <cstddef>
#include <optional>
#include <tuple>
#include <type_traits>
#include <utility>

#include "environment.hpp"
#include "errors.hpp"
#include "parameters.hpp"
#include "results.hpp"

namespace strcell::binding {

template <class T>
inline constexpr bool is_optional_number = false;
template <class T>
inline constexpr bool is_optional_number<std::optional<T>> = std::is_arithmetic_v<T>;

template <class Lambda, class Signature = decltype(&Lambda::operator())>
struct Callback;

template <class Lambda, class Result, class... Parameters>
struct Callback<Lambda, Result (Lambda::*)(Parameters...) const> {
  /// Where each parameter's JS values start, and last how many there are.
  static constexpr auto starts = [] {
    std::array<std::size_t, sizeof...(Parameters) + 1> sums{0, Parameter<Parameters>::width...};
    for (std::size_t i = 1; i < sums.size(); ++i) sums[i] += sums[i - 1];
    return sums;
  }();

  template <std::size_t... Index>
  static napi_value invoke([[maybe_unused]] Environment& environment,
                           [[maybe_unused]] const napi_value* values,
                           std::index_sequence<Index...> /*indices*/) {
    [[maybe_unused]] std::tuple<Parameter<Parameters>...> parameters{
        Source{environment, values + starts[Index]}...};
    if constexpr (std::is_void_v<Result>) {
      Lambda{}(std::get<Index>(parameters).get()...);
      return nullptr;
    } else {
      return to_js(environment, Lambda{}(std::get<Index>(parameters).get()...));
    }
  }

  /// On the C API, as are parameters and results: by `Napi::CallbackInfo` a bare call takes 30% longer.
  static napi_value call(napi_env env, napi_callback_info info) noexcept {
    try {
      // Node-API fills in undefined for missing arguments.
      std::array<napi_value, starts.back() + 1> values;
      std::size_t count = starts.back();
      void* environment = nullptr;
      check(napi_get_cb_info(env, info, &count, values.data(), nullptr, &environment));
      return invoke(*static_cast<Environment*>(environment), values.data(),
                    std::index_sequence_for<Parameters...>{});
    } catch (...) {
      throw_current_error(env);
      return nullptr;
    }
  }

  template <std::size_t... Index>
  static napi_value deliver(Environment& environment, napi_callback_info info,
                            std::index_sequence<Index...> /*indices*/) {
    static_assert(starts.back() <= Mailbox::box_count);
    std::array<napi_value, Mailbox::box_count> arguments;
    std::tuple<Parameter<Parameters>...> parameters{
        Delivery{environment, info, arguments.data(), starts[Index]}...};
    const auto run = [&] { return Lambda{}(std::get<Index>(parameters).get()...); };
    if constexpr (std::is_void_v<Result>) {
      run();
    } else if constexpr (std::is_arithmetic_v<Result>) {
      environment.mailbox.answer(static_cast<double>(run()));
    } else if constexpr (is_optional_number<Result>) {
      environment.mailbox.answer(run());
    } else {
      return to_js(environment, run());
    }
    return nullptr;
  }

  template <bool is_lean>
  static napi_value receive(napi_env env, napi_callback_info info) noexcept {
    try {
      Environment& environment = Environment::of(env);
      if constexpr (is_lean) {
        if (environment.mailbox.box(0).size > Mailbox::capacity) return call_posted(env, info);
      }
      return deliver(environment, info, std::index_sequence_for<Parameters...>{});
    } catch (...) {
      throw_current_error(env);
      return nullptr;
    }
  }

  STRCELL_NOINLINE static napi_value call_posted(napi_env env, napi_callback_info info) noexcept {
    return receive<false>(env, info);
  }

  STRCELL_FLATTEN static napi_value call_lean(napi_env env, napi_callback_info info) noexcept {
    return receive<true>(env, info);
  }
};

/// The addon's exports. lib/binding declares their types.
class Exports {
 public:
  Exports(Environment& environment, Napi::Object object) noexcept
      : environment_(environment), object_(object) {}

  /// `Lambda` captures nothing.
  template <class Lambda>
  void function(const char* name, Lambda /*lambda*/) {
    add_function(name, Callback<Lambda>::call);
  }

  /// The same for a call whose numbers, texts and handles come by the mailbox, and whose result goes back by
  /// it if that is a number or a flag. See lib/binding/mailbox.ts.
  template <class Lambda>
  void posted(const char* name, Lambda /*lambda*/) {
    add_function(name, Callback<Lambda>::call_posted);
  }

  /// The same, with a copy in one piece for a key that was posted, since calls within a look-up would be
  /// much of its cost. All that it reaches is inlined, so its rare paths must be `STRCELL_NOINLINE`.
  template <class Lambda>
  void lean(const char* name, Lambda /*lambda*/) {
    add_function(name, Callback<Lambda>::call_lean);
  }

  void constant(const char* name, std::size_t value);

 private:
  void add_function(const char* name, napi_callback callback);
  void add(const char* name, napi_value value);

  Environment& environment_;
  Napi::Object object_;
};

void export_cells(Exports& exports);
void export_c_strings(Exports& exports);
void export_edits(Exports& exports);
void export_text(Exports& exports);
void export_fixed(Exports& exports);
void export_keccak(Exports& exports);
void export_handles(Exports& exports);
void export_lines(Exports& exports);
void export_vectors(Exports& exports);
void export_searches(Exports& exports);
void export_tables(Exports& exports);
void export_snapshots(Exports& exports);
void export_arrow(Exports& exports);
void export_loans(Exports& exports);
void export_frozen(Exports& exports);
void export_freezing(Exports& exports);
void export_files(Exports& exports);
void export_shared(Exports& exports);

}  // namespace strcell::binding
