#include <cstdint>
#include <strcell/formats/arrow.hpp>

#include "../machinery/entries.hpp"
#include "../machinery/exports.hpp"

namespace strcell::binding {

/// `(bitmap, offset)` from JS.
template <>
class Parameter<arrow::Validity> : public Plain<arrow::Validity> {
 public:
  static constexpr std::size_t width = 2;
  explicit Parameter(Source source) {
    value = {Parameter<std::string_view>(source).get(),
             Parameter<std::size_t>({source.environment, source.values + 1}).get()};
  }
};

void export_arrow(Exports& exports) {
  exports.function("arrowAppend", [](PagedStrings& to, std::size_t count, arrow::Validity validity,
                                     std::string_view offsets, bool is_large, std::string_view data) {
    const auto append = is_large ? arrow::append_column<std::int64_t> : arrow::append_column<std::int32_t>;
    append(to, count, offsets, data, validity);
  });
  // The data buffers come end to end, and `bounds` says where each starts and the last one ends.
  exports.function("arrowAppendViews", [](PagedStrings& to, std::size_t count, arrow::Validity validity,
                                          std::string_view views, std::span<const std::uint32_t> bounds,
                                          std::string_view data) {
    const auto buffer_at = [&](std::uint64_t index) {
      if (index + 1 >= bounds.size()) return std::string_view();
      const std::size_t start = bounds[static_cast<std::size_t>(index)];
      return data.substr(std::min(start, data.size()), bounds[static_cast<std::size_t>(index) + 1] - start);
    };
    arrow::append_views(to, count, views, buffer_at, validity);
  });
  exports.function("arrowAppendEncoded", [](PagedStrings& to, std::span<const std::uint32_t> indices,
                                            arrow::Validity validity, const AnyCollection& dictionary) {
    arrow::append_encoded(to, dictionary.only<PagedStrings>(), indices, validity);
  });

  exports.function("arrowWriteOffsets",
                   [](const PagedStrings& strings, std::size_t start, std::span<std::uint32_t> offsets) {
                     return arrow::write_offsets(strings, start, offsets);
                   });
  exports.function("arrowWriteData", [](const PagedStrings& strings, std::size_t start, std::size_t end,
                                        std::span<char> data, std::span<std::uint8_t> bitmap) {
    return arrow::write_data(strings, start, end, data, bitmap);
  });
}

}  // namespace strcell::binding
