// Frozen files. A number that these take or give is a key's rank, unless its name says otherwise.
#include <algorithm>
#include <cstdint>
#include <strcell/frozen/completions.hpp>
#include <strcell/frozen/verify.hpp>
#include <strcell/table/affixes.hpp>

#include "../machinery/bulk.hpp"
#include "../machinery/posted.hpp"
#include "../machinery/text_batch.hpp"

namespace strcell::binding {
namespace {

using frozen::Reader;

std::size_t checked_rank(const Reader& reader, std::size_t rank) {
  if (rank >= reader.size()) throw Error(ErrorCode::out_of_range, "the rank is outside the collection");
  return rank;
}

napi_value frozen_value(Environment& environment, const Reader& reader, std::size_t rank) {
  const ValueType type = reader.header().value_type;
  if (type == ValueType::none) return nullptr;
  if (type == ValueType::number) return to_js(environment, reader.number_at(rank));
  if (type == ValueType::bytes) return environment.heap.create_uint8_array(reader.value_at(rank));
  // A copy, because V8 reads UTF-8 twice, and the file may change in between.
  const Bytes value(reader.value_at(rank));
  return environment.heap.create_string(value.view());
}

void require_numbers(const Reader& reader) {
  if (reader.header().value_type != ValueType::number) throw Failure{nullptr, "the file has no numbers"};
}

/// Gives `use(completions)`.
template <class Use>
auto with_completions(const Reader& reader, Text prefix, std::size_t max, bool swaps,
                      frozen::RankRange within, const Use& use) {
  return swaps ? use(frozen::Completions<Edits::transpositions>(reader, prefix, max, within))
               : use(frozen::Completions<Edits::plain>(reader, prefix, max, within));
}

std::optional<std::string_view> longest_affix_in(const Reader& reader, const Affixes& affixes) {
  if (affixes.are_suffixes)
    return affixes.longest(SIZE_MAX, [&](std::string_view suffix) { return reader.seek(suffix).found; });
  std::optional<std::string_view> longest;
  reader.for_each_prefix_of(affixes.text, [&](std::size_t, std::size_t size) {
    if (affixes.allow(size)) longest = affixes.of_size(size);
    return !longest;
  });
  return longest;
}

void export_opening(Exports& exports) {
  exports.function("frozenOpen", [](std::uint32_t descriptor, Text path, std::uint64_t size) {
    return new_handle(FrozenFile(OpenFile{static_cast<int>(descriptor), path.view(), size}));
  });
  exports.function("frozenFromBytes", [](std::string_view bytes) {
    Buffer<char> copy(bytes.size());
    bytes.copy(copy.data(), copy.size());
    return new_handle(FrozenFile(std::move(copy)));
  });
  exports.function("frozenValueType", [](const FrozenFile& file) {
    return static_cast<std::uint8_t>(file.reader().header().value_type);
  });
  exports.function("frozenHasByteKeys",
                   [](const FrozenFile& file) { return file.reader().header().key_type == KeyType::bytes; });
  exports.function("frozenVerify",
                   [](Environment& environment, const FrozenFile& file, const StopSwitch& stop_switch) {
                     return in_background(environment, stop_switch, [file](detail::Stop stop) {
                       return file.ask([&](const Reader& reader) { return verify(reader, stop), true; });
                     });
                   });

  export_bulk(exports, "frozenThawed", [](const AnyCollection& file, detail::Workers workers) {
    return new_handle(thawed(file.only<FrozenFile>().reader(), workers.stop));
  });
}

void export_queries(Exports& exports) {
  // Gives `-(rank + 1)` for a key that is not there.
  exports.posted("frozenSeek", [](const Posted<FrozenFile>& request) {
    const frozen::Place place =
        request.read().ask([&](const Reader& reader) { return reader.seek(request.bytes()); });
    return place.found ? static_cast<double>(place.rank) : -1 - static_cast<double>(place.rank);
  });
  exports.function("frozenRankPast", [](const FrozenFile& file, Probe prefix) {
    return file.ask([&](const Reader& reader) { return reader.rank_past(prefix.bytes); });
  });
  exports.function("frozenKeys",
                   [](const FrozenFile& file, std::size_t start, std::size_t end, TextBatch& batch) {
                     return file.ask([&](const Reader& reader) {
                       frozen::Cursor cursor(reader);
                       while (start < std::min(end, reader.size()) && batch.add(cursor.key_at(start)))
                         ++start;
                       return batch.finish();
                     });
                   });
  exports.function(
      "frozenKeyAt", [](Environment& environment, const FrozenFile& file, std::size_t rank, bool as_bytes) {
        return file.ask([&](const Reader& reader) {
          return key_to_js(environment, frozen::Cursor(reader).key_at(checked_rank(reader, rank)), as_bytes);
        });
      });
  exports.function("frozenValueAt", [](Environment& environment, const FrozenFile& file, std::size_t rank) {
    return file.ask(
        [&](const Reader& reader) { return frozen_value(environment, reader, checked_rank(reader, rank)); });
  });
  exports.posted("frozenGet", [](Environment& environment, const Posted<FrozenFile>& request) {
    return request.read().ask([&](const Reader& reader) {
      const frozen::Place place = reader.seek(request.bytes());
      return place.found ? frozen_value(environment, reader, place.rank) : nullptr;
    });
  });
  // Longest first, without the empty key, as many as `ranks` has room for. Gives how many there are, up to
  // `limit`.
  exports.function("frozenPrefixesOf",
                   [](const FrozenFile& file, Probe text, std::size_t limit, std::span<std::uint32_t> ranks) {
                     return file.ask([&](const Reader& reader) {
                       std::size_t count = 0;
                       reader.for_each_prefix_of(text.bytes, [&](std::size_t rank, std::size_t size) {
                         if (size == 0) return false;
                         if (count < ranks.size()) ranks[count] = static_cast<std::uint32_t>(rank);
                         return ++count < limit;
                       });
                       return count;
                     });
                   });
  exports.function("frozenNearest",
                   [](const FrozenFile& file, Text query, std::size_t max, std::size_t limit, bool swaps) {
                     return file.ask([&](const Reader& reader) {
                       return swaps ? frozen::nearest<Edits::transpositions>(reader, query, max, limit)
                                    : frozen::nearest(reader, query, max, limit);
                     });
                   });
}

void export_rankings(Exports& exports) {
  exports.function(
      "frozenTop", [](const FrozenFile& file, std::size_t start, std::size_t end, std::size_t limit) {
        return file.ask([&](const Reader& reader) {
          require_numbers(reader);
          const frozen::RankRange range{std::min({start, end, reader.size()}), std::min(end, reader.size())};
          Buffer<std::uint32_t> ranks;
          frozen::Top(reader).add({&range, 1}, limit, ranks);
          return ranks;
        });
      });
  exports.function("frozenTopNear", [](const FrozenFile& file, std::size_t start, std::size_t end,
                                       Text prefix, std::size_t max, bool swaps, std::size_t limit) {
    return file.ask([&](const Reader& reader) {
      require_numbers(reader);
      return with_completions(reader, prefix, max, swaps, {start, end},
                              [&](auto&& near) { return near.top(limit); });
    });
  });
  exports.function("frozenRangesNear", [](const FrozenFile& file, std::size_t start, std::size_t end,
                                          Text prefix, std::size_t max, bool swaps) {
    return file.ask([&](const Reader& reader) {
      Buffer<std::uint32_t> bounds;
      for (const frozen::RankRange range : with_completions(reader, prefix, max, swaps, {start, end},
                                                            [](auto&& near) { return near.ranges(); })) {
        bounds.append(
            std::array{static_cast<std::uint32_t>(range.begin), static_cast<std::uint32_t>(range.end)});
      }
      return bounds;
    });
  });
}

}  // namespace

void export_frozen(Exports& exports) {
  // A table will do too.
  exports.function("longestAffix", [](Environment& environment, const AnyCollection& keys, Probe text,
                                      Text separator, bool is_suffix, bool as_bytes) {
    const Affixes affixes{text.bytes, separator.view(), is_suffix};
    const auto* file = keys.as<FrozenFile>();
    const std::optional<std::string_view> found =
        file != nullptr ? file->ask([&](const Reader& reader) { return longest_affix_in(reader, affixes); })
                        : longest_affix(keys.only<StringTable>().keys(), affixes);
    // A copy, since making the result may run JS that moves the text.
    return found ? key_to_js(environment, Bytes(*found).view(), as_bytes) : nullptr;
  });
  export_rankings(exports);
  export_opening(exports);
  export_queries(exports);
}

}  // namespace strcell::binding
