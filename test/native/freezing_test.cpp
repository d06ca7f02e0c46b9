#include <atomic>
#include <limits>
#include <map>
#include <mutex>
#include <strcell/freezing/frozen_sink.hpp>
#include <strcell/lines/reader.hpp>
#include <strcell/table/affixes.hpp>

#include "support/fixtures.hpp"
#include "support/frozen_model.hpp"
#include "support/random.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

/// Files in memory, on a disk that fills up.
struct FakeDisk {
  struct File : frozen::Scratch {
    explicit File(FakeDisk& owner) : disk(owner) { ++disk.open; }
    ~File() override { --disk.open; }

    void write(std::uint64_t offset, std::string_view more) override {
      if ((disk.written += more.size()) > disk.capacity) throw Error(ErrorCode::capacity, "the disk is full");
      const std::lock_guard lock(mutex);
      bytes.resize(std::max(bytes.size(), static_cast<std::size_t>(offset) + more.size()));
      more.copy(bytes.data() + offset, more.size());
    }
    void read(std::uint64_t offset, std::span<char> to) const override {
      const std::lock_guard lock(mutex);
      CHECK(bytes.copy(to.data(), to.size(), static_cast<std::size_t>(offset)) == to.size());
    }

    FakeDisk& disk;
    mutable std::mutex mutex;
    std::string bytes;
  };

  auto opener() {
    return [this] { return std::unique_ptr<frozen::Scratch>(std::make_unique<File>(*this)); };
  }

  std::size_t capacity = SIZE_MAX;
  std::atomic<std::size_t> written{0};
  std::atomic<int> open{0};
};

using KeyedNumbers = std::map<std::string, double>;

StringTable table_with(const KeyedNumbers& entries, ValueType type) {
  StringTable table(type);
  for (const auto& [key, number] : entries) {
    const Cell cell = Cell::borrowed(key);
    if (type == ValueType::none) table.bare_keys().add(cell);
    if (type == ValueType::number) table.number_for(cell) = number;
    if (type == ValueType::bytes) table.set_bytes(cell, std::string(static_cast<std::size_t>(number), 'v'));
  }
  return table;
}

std::string numbered_key(Random& random, std::size_t start, std::size_t spread) {
  return std::string(random.below(50) == 0 ? 40 : 0, 'p') +
         std::to_string(100'000 + start + random.below(spread));
}

}  // namespace

TEST(any_sources_in_any_memory_give_the_bytes_of_one_sorted_table) {
  using Role = frozen::Assembler::Role;
  Random random(1);
  int spills = 0;
  for (std::size_t round = 0; round < 60; ++round) {
    const ValueType type = std::array{ValueType::none, ValueType::number, ValueType::bytes}[round % 3];
    const frozen::Header header{KeyType::text, type, round % 6 == 1};
    const unsigned threads = round % 4 == 0 ? 3 : 1;
    FakeDisk disk;
    std::vector<std::unique_ptr<std::string>> files;
    KeyedNumbers expected;
    std::vector<std::string> removed;
    frozen::Assembler assembler(header, std::size_t{1} << random.below(24), disk.opener(),
                                1 + random.below(600));
    for (std::size_t sources = random.below(round % 10 == 0 ? 90 : 6); sources > 0; --sources) {
      KeyedNumbers entries;
      const std::size_t start = random.below(3) * 2000;
      const std::size_t spread = 1 + random.below(5000);
      for (std::size_t count = random.below(random.below(3) == 0 ? 1500 : 20); count > 0; --count)
        entries[random.below(40) == 0 ? random.text(2) : numbered_key(random, start, spread)] =
            static_cast<double>(random.below(300));
      const Role role = random.below(4) == 0 ? Role::removes : Role::adds;
      for (const auto& [key, number] : entries)
        role == Role::adds ? void(expected[key] = number) : removed.push_back(key);
      const StringTable table = table_with(entries, type);
      if (random.below(2) == 0) {
        assembler.add(table.columns(), role, threads);
        continue;
      }
      files.push_back(std::make_unique<std::string>(frozen_of(table.columns(), type)));
      assembler.add(std::make_shared<frozen::Reader>(*files.back()), role);
    }
    assembler.finish(threads);
    for (const std::string& key : removed) expected.erase(key);
    const std::string file = bytes_of(assembler);
    CHECK(file == frozen_of(table_with(expected, type).columns(), type, 1, header.is_ranked));
    const frozen::Reader reader(file);
    frozen::verify(reader);
    CHECK(reader.size() == expected.size() && disk.open <= 1);
    spills += assembler.has_spilled() ? 1 : 0;
  }
  CHECK(spills > 10 && spills < 55);
}

TEST(a_few_changes_to_a_frozen_file_set_none_of_its_keys_aside_twice) {
  std::vector<std::string> keys(20'000);
  for (std::size_t i = 0; i < keys.size(); ++i) keys[i] = std::to_string(i * 7919) + " and a long ending";
  const std::string old = frozen_of({paged_of(keys)}, ValueType::none);
  const auto written_for = [&](const std::vector<std::string>& added) {
    FakeDisk disk;
    frozen::Assembler assembler({}, 0, disk.opener());
    assembler.add(std::make_shared<frozen::Reader>(old), frozen::Assembler::Role::adds);
    assembler.add({paged_of(added)}, frozen::Assembler::Role::adds, 1);
    assembler.finish(1);
    return disk.written.load();
  };
  CHECK(written_for({"1", "5", "8"}) < written_for({}) + 2000);
}

TEST(lines_are_frozen_in_runs_until_the_disk_is_full) {
  Random random(2);
  std::string input;
  KeyedNumbers expected;
  for (int i = 0; i < 12'000; ++i) {
    const std::string key = numbered_key(random, 0, 9000);
    input += key + " " + std::to_string(i) + "\n";
    expected[key] = i;
  }
  for (const ValueType type : {ValueType::none, ValueType::number}) {
    LineOptions options{.columns = {{.field = 0}}};
    if (type == ValueType::number) options.columns.push_back({LineColumn::Type::number, 1});
    bool is_done = false;
    for (std::size_t capacity = 100; !is_done; capacity *= 3) {
      FakeDisk disk{capacity};
      is_done = !error_from([&] {
        frozen::FrozenSink sink({KeyType::text, type}, std::size_t{20'000}, disk.opener(), std::size_t{500});
        LineReader(options, sink, 0, 100).feed(input, 3);
        sink.finish(3);
        CHECK(bytes_of(sink.assembler()) == frozen_of(table_with(expected, type).columns(), type));
      });
      CHECK(disk.open == 0 && is_done == (disk.written <= capacity) && disk.written > 0);
    }
  }
}

TEST(the_top_of_any_range_and_of_any_near_prefix_is_that_of_a_sort) {
  Random random(3);
  for (const std::size_t count : {0, 1, 32, 33, 65, 1024, 1025, 3000}) {
    KeyedNumbers entries;
    constexpr double infinity = std::numeric_limits<double>::infinity();
    const std::array odd{std::numeric_limits<double>::quiet_NaN(), -infinity, infinity, -0.0, 0.5};
    while (entries.size() < count) {
      entries[random.join(7, {"a", "b", "c", "é", "🦀"})] = count % 2 == 1 && random.below(4) != 0
                                                                  ? odd[random.below(count % 5 + 1)]
                                                                  : static_cast<double>(random.below(300));
    }
    for (const bool is_ranked : {false, true}) {
      const std::string file =
          frozen_of(table_with(entries, ValueType::number).columns(), ValueType::number, 1, is_ranked);
      const frozen::Reader reader(file);
      frozen::verify(reader);
      const std::vector<std::string> keys = keys_of(reader);
      for (int round = 0; round < 25; ++round) {
        const std::size_t begin = random.below(count / 2 + 1);
        const frozen::RankRange within{round % 2 == 0 ? 0 : begin,
                                       count - random.below(count / 2 + 1) * (round % 2)};
        const std::string prefix = random.join(5, {"a", "b", "d", "é", "🦀"});
        const std::size_t limit = random.below(round % 5 == 0 ? 4000 : 12);
        check_completions<Edits::plain>(reader, &keys, prefix, random.below(4), within, limit);
        check_completions<Edits::transpositions>(reader, &keys, prefix, random.below(3), within, limit);
      }
    }
  }
}

TEST(the_ranked_fixture_opens_is_written_again_and_survives_a_false_structure) {
  const std::string file = fixture("frozen-v2/ranked-map.frozen");
  const frozen::Reader reader(file);
  frozen::verify(reader);
  CHECK(frozen_of(frozen::thawed(reader).columns(), ValueType::number, 3, true) == file);
  const frozen::Layout& layout = reader.layout();
  for (auto at = static_cast<std::size_t>(layout.numbers[1]); at < layout.checksums; at += 3) {
    std::vector<char> bytes(file.begin(), file.end());
    ++bytes[at];
    CHECK(!check_false_structure(bytes, "kye1"));
  }
}

TEST(the_longest_affix_of_a_long_text_may_be_a_large_key) {
  const std::string large = "." + std::string(3000, 'a');
  const std::string text = std::string(9000, 'b') + "x" + large;
  const KeySet keys = set_of(paged_of({"aa", "x" + large, large.substr(1), large.substr(2), "bb"}), 1);
  CHECK(longest_affix(keys, {text, "", true}) == "x" + large);
  CHECK(longest_affix(keys, {text, ".", true}) == large.substr(1));
  CHECK(longest_affix(keys, {text, "", false}) == "bb" && !longest_affix(keys, {text, ".", false}));
}
