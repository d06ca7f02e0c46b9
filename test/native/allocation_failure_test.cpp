// Fails each allocation of each operation in turn. It must throw, change nothing and leak nothing.
#include <functional>
#include <new>
#include <strcell/formats/arrow.hpp>
#include <strcell/lines/reader.hpp>
#include <strcell/lines/table_sink.hpp>
#include <strcell/lines/vector_sink.hpp>
#include <strcell/strcell.hpp>
#include <strcell/table/set_algebra.hpp>
#include <strcell/vec/join.hpp>
#include <strcell/vec/nearest.hpp>
#include <strcell/vec/select.hpp>
#include <strcell/vec/vec_search.hpp>
#include <string>
#include <vector>

#include "support/allocations.hpp"
#include "support/edit_list.hpp"
#include "support/frozen_model.hpp"
#include "support/random.hpp"
#include "support/snapshot_model.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

std::string state_of(const String& string) {
  CHECK(string.bytes().cell().is_well_formed());
  return std::string(string.view());
}

std::string state_of(const PagedStrings& strings) {
  return snapshot_of(snapshot::Kind::nullable_vec, strings.size(), {strings}, 4096) +
         std::to_string(strings.nulls());
}

std::string state_of(const StringVec& vec) { return state_of(paged_of(strings_of(vec))); }

std::string state_of(const StringTable& table) {
  const Columns columns = table.columns();
  for (std::size_t i = table.keys().skip_holes(0); i < table.keys().end();
       i = table.keys().skip_holes(i + 1)) {
    CHECK(table.keys().find(columns.strings[i]) == i);
  }
  return snapshot_of(snapshot::Kind::set, table.keys().size(), columns, 4096);
}

/// Returns how many allocations it failed. Each attempt is on a copy of `original`, which shares its blocks.
template <class Value, class Operation>
int fail_each_allocation(const Value& original, const Operation& operation) {
  const std::string before = state_of(original);
  Value expected = original;
  operation(expected);
  const std::string after = state_of(expected);
  for (int allowed = 0;; ++allowed) {
    const std::int64_t live = live_bytes();
    bool finished = false;
    {
      Value value = original;
      try {
        const AllocationLimit limit(allowed);
        operation(value);
        finished = true;
      } catch (const std::bad_alloc&) {
        CHECK(state_of(value) == before);
        operation(value);
      }
      CHECK(state_of(value) == after);
    }
    CHECK(live_bytes() == live && state_of(original) == before);
    if (finished) return allowed;
  }
}

template <class Value>
void check_failures(const Value& original, std::initializer_list<std::function<void(Value&)>> operations) {
  for (const auto& operation : operations) CHECK(fail_each_allocation(original, operation) > 0);
}

struct Run {
  std::span<const Cell> cells;
  void for_each_run(const auto& visit) const { visit(cells, 0); }
};

constexpr std::string_view long_text = "a string that is too long for any cell";

}  // namespace

TEST(a_string_survives_the_failure_of_any_allocation) {
  const String subject(edit_subject);
  for (const auto& [edit, result] : edit_list()) CHECK(fail_each_allocation(subject, edit) > 0);
  const std::string a = Random(1).text(3) + std::string(300, 'a') + "b";
  const std::string b = "x" + Random(2).text(400) + std::string(100, 'c');
  std::u16string many;
  for (char16_t unit = 0x100; unit < 0x200; ++unit) many += unit;
  check_failures<String>(subject, {
                                      [](String& s) { s = String(long_text); },
                                      [](String& s) { s = String::from_utf8_lossy(std::string(40, '\xFF')); },
                                      [&](String& s) { s = String::from_utf16(many); },
                                      [](String& s) { s.insert(1, s); },
                                      [](String& s) { s.reserve_more(100); },
                                      [](String& s) { replace_all(s, " ", s); },
                                      [&](String&) { levenshtein(a, b); },
                                      [&](String&) { longest_common_substring(a, b); },
                                      [&](String&) { char_frequencies(String::from_utf16(many)); },
                                  });
  check_failures<String>(
      String(std::string(Cell::width, 'x')),
      {[](String& s) { s.c_str(); }, [](String& s) { s.move_to_heap(); }, [](String& s) { s.push("y"); }});
  String roomy(long_text);
  roomy.reserve_more(100);
  check_failures<String>(roomy, {[](String& s) { s.shrink_to_fit(); }});
}

TEST(a_vector_survives_the_failure_of_any_allocation) {
  static constexpr std::uint32_t indices[] = {0, 38, 38};
  check_failures<StringVec>(vec_of(Random(1).keys(60)),
                            {
                                [](StringVec& v) { v.push(long_text); },
                                [](StringVec& v) { v.push_null(); },
                                [](StringVec& v) { v.set(0, Cell::borrowed(long_text)); },
                                [](StringVec& v) { v.sort(); },
                                [](StringVec& v) { v.dedupe(); },
                                [](StringVec& v) { v = v.take(indices); },
                                [](StringVec& v) { v = StringVec::of(v.cells().first(9)); },
                                [](StringVec& v) {
                                  Cow<StringVec> shared(v);
                                  Cow<StringVec>(shared).write().sort();
                                },
                            });
}

TEST(paged_strings_survive_the_failure_of_any_allocation) {
  const std::string lines = std::string(long_text) + "\nshort\n\xFF" + std::string(long_text) + "\nlast";
  const std::string large(2000, 'x');
  static constexpr std::uint32_t indices[] = {0, 38, 38};
  // Each size is at the edge of a capacity: of the first page, and of a whole one.
  for (const std::size_t size : {64, 1024, 1025}) {
    PagedStrings subject = paged_of(Random(1).keys(size));
    subject.set(38, Cell::borrowed(large));
    const std::string saved = snapshot_of(snapshot::Kind::vec, subject.size(), {subject}, 100);
    using V = PagedStrings;
    check_failures<V>(subject, {
                                   [](V& v) { v.push(long_text); },
                                   [&](V& v) { v.push(large); },
                                   [](V& v) { v.push_null(); },
                                   [](V& v) { v.set(0, Cell::borrowed(long_text)); },
                                   [](V& v) { v.set(38, Cell::null()); },
                                   [](V& v) { v.truncate(5); },
                                   [&](V& v) {
                                     const auto fill = [&](std::size_t i, std::span<Cell> to) {
                                       for (Cell& cell : to)
                                         cell = Cell::borrowed(i++ % 400 == 0 ? large : long_text);
                                     };
                                     v.append(1100, fill, 1);
                                   },
                                   [](V& v) { sort(v, Repeats::keep, 1); },
                                   [](V& v) { dedupe(v, 1); },
                                   [](V& v) { v = take(v, indices, 1); },
                                   [](V& v) { v = slice(v, 30, 39, 1); },
                                   [](V& v) { join(v, ","); },
                                   [](V& v) { find_all(v, {}); },
                                   [](V& v) { nearest(v, "query", unbounded, 30, 3); },
                                   [](V& v) {
                                     V column;
                                     const std::string_view offsets(reinterpret_cast<const char*>(indices),
                                                                    sizeof indices);
                                     arrow::append_column<std::int32_t>(column, 2, offsets, long_text, {});
                                     v = std::move(column);
                                   },
                                   [&](V& v) {
                                     VectorSink sink;
                                     LineReader reader({.lossy = true}, sink);
                                     for (std::size_t at = 0; at < lines.size(); at += 30)
                                       reader.feed(std::string_view(lines).substr(at, 30));
                                     reader.end_input();
                                     v = sink.release(1);
                                   },
                                   [&](V&) { reopened(saved, 101); },
                               });
  }
}

TEST(work_on_several_threads_survives_the_failure_of_any_allocation) {
  StringVec many;
  Random random(2);
  for (int i = 0; i < 9000; ++i) many.push("shared: " + std::to_string(random.below(3000)));
  check_failures<StringVec>({}, {[&](StringVec&) { sorted_cells(many.cells(), 3); },
                                 [&](StringVec&) { find_repeats(many.cells(), 3); }});
}

TEST(a_table_survives_the_failure_of_any_allocation) {
  const StringVec more = vec_of(Random(3).keys(80));
  std::vector<Cell> borrowed;
  for (const Cell& cell : more.cells()) borrowed.push_back(Cell::borrowed(cell.view()));
  const auto ignore = [](std::size_t, std::uint32_t) {};
  KeySet other;
  other.add_all(Run{more.cells()}, ignore);
  other.add(Cell::borrowed("0"));

  // Ten keys fill the smallest index, so the next makes it grow.
  StringTable set;
  StringTable numbers(ValueType::number);
  StringTable strings(ValueType::string);
  for (int i = 0; i < 10; ++i) {
    const std::string key = std::to_string(i);
    set.bare_keys().add(Cell::borrowed(key));
    numbers.number_for(Cell::borrowed(key)) = i;
    strings.set_string(Cell::borrowed(key), long_text);
  }
  const Cell key = Cell::borrowed(long_text);
  check_failures<StringTable>(
      set, {
               [&](StringTable& t) { t.bare_keys().add(key); },
               [&](StringTable& t) { t.bare_keys().add_all(Run{borrowed}, ignore); },
               [&](StringTable& t) { t = StringTable(intersection(t.keys(), other)); },
               [&](StringTable& t) { t = StringTable(difference(t.keys(), other)); },
               [&](StringTable& t) { t = StringTable(symmetric_difference(t.keys(), other)); },
           });
  check_failures<StringTable>(
      numbers, {[&](StringTable& t) { t.number_for(key) = 1; }, [](StringTable& t) { t = StringTable(t); }});
  const std::string saved = snapshot_of(snapshot::Kind::string_map, 10, strings.columns(), 100);
  check_failures<StringTable>(
      strings, {
                   [&](StringTable& t) { t.set_string(key, long_text); },
                   [&](StringTable& t) { t.set_string(Cell::borrowed("1"), edit_subject); },
                   [&](StringTable&) { reopened(saved, 16); },
                   [&](StringTable& t) {
                     TableSink sink(ValueType::string);
                     LineReader reader({.format = LineFormat::csv,
                                        .columns = {{.name = String("k")}, {LineColumn::Type::value, 1}}},
                                       sink);
                     for (const char* rows :
                          {"K;v\na;\"1\"\"\n", "\"\nb;2\n", "a;a value that is too long for a cell"})
                       reader.feed(rows);
                     reader.end_input();
                     t = sink.release(1);
                   },
                   [&](StringTable& t) {
                     const std::string file = frozen_of(t.columns(), frozen::ValueType::string, 3);
                     const frozen::Reader reader(file);
                     frozen::verify(reader);
                     frozen::nearest(reader, "1", 1, 5);
                     t = frozen::thawed(reader);
                   },
               });

  for (const StringTable* table : {&set, &numbers, &strings}) {
    check_failures<StringTable>(*table, {[](StringTable& t) { t.erase(Cell::borrowed("3")); }});
  }
}

TEST(splitting_merging_and_compacting_survive_the_failure_of_any_allocation) {
  for (const ValueType type : {ValueType::number, ValueType::string}) {
    StringTable table(type);
    const auto key_of = [](int i) { return std::string(i % 3 == 0 ? long_text : "") + std::to_string(i); };
    const auto put = [&](StringTable& t, int i) {
      type == ValueType::number ? void(t.number_for(Cell::borrowed(key_of(i))) = i)
                                : t.set_string(Cell::borrowed(key_of(i)), key_of(i));
    };
    for (int i = 0; i < 3000; ++i) {
      if (i == 1024 || i == 1900) check_failures<StringTable>(table, {[&](StringTable& t) { put(t, i); }});
      put(table, i);
    }
    for (int i = 0; i < 3000; ++i) {
      table.erase(Cell::borrowed(key_of(i * 7 % 3000)));
      const auto tidy = [](StringTable& t) { t.tidy([](std::uint32_t, std::uint32_t) {}); };
      // Around where the first compaction runs, where the segments merge, and at the end.
      if ((i >= 1508 && i < 1522) || (i > 1731 && i < 1737) || i > 2980) {
        const std::string before = state_of(table);
        for (int allowed = 0; allowed < 9; ++allowed) {
          StringTable copy = table;
          // An edit makes the index its own, or no entry would move.
          for (int extra = -8; extra < 0; ++extra)
            put(copy, extra), copy.erase(Cell::borrowed(key_of(extra)));
          {
            const AllocationLimit limit(allowed);
            tidy(copy);
          }
          CHECK(state_of(copy) == before);
          tidy(copy);
          CHECK(state_of(copy) == before);
        }
      }
      const AllocationLimit limit(i % 4);
      tidy(table);
    }
    CHECK(table.keys().size() == 0 && table.keys().end() < 40);
  }
}
