// These mean most under the thread sanitizer.
#include <atomic>
#include <strcell/base/cow.hpp>
#include <strcell/table/string_table.hpp>
#include <strcell/text/string.hpp>
#include <string>
#include <thread>
#include <vector>

#include "support/harness.hpp"
#include "support/random.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

/// Gives each of four threads a copy of `value`, and keeps none, so that any of them may be the last owner.
template <class Value, class Work>
void race(Value value, const Work& work) {
  std::atomic<int> passed{0};
  std::vector<std::thread> threads;
  threads.reserve(4);
  {
    const Value source = std::move(value);
    for (int id = 0; id < 4; ++id) {
      threads.emplace_back(
          [&, id, copy = source]() mutable { passed.fetch_add(work(id, copy), std::memory_order_relaxed); });
    }
  }
  for (std::thread& thread : threads) thread.join();
  CHECK(passed == 4);
}

}  // namespace

TEST(threads_read_edit_and_free_copies_of_one_block) {
  const std::string text(100, 'x');
  for (int round = 0; round < 100; ++round) {
    race(String(text), [&](int id, String& mine) {
      const bool same = String(mine).view() == text;
      mine.truncate(50 + id);
      return same && mine.view() == text.substr(0, 50 + id);
    });
  }
}

TEST(threads_read_edit_and_free_snapshots_of_one_table) {
  std::vector<std::string> keys = Random(1).keys(6000);
  keys.emplace_back(2000, 'x');
  for (int round = 0; round < 4; ++round) {
    StringTable table(ValueType::string);
    for (const std::string& key : keys) table.set_string(Cell::borrowed(key), key);
    race(Cow<StringTable>(std::move(table)), [&](int id, Cow<StringTable>& mine) {
      bool found_all = true;
      for (const std::string& key : keys) {
        const std::uint32_t at = mine.read().keys().find(Cell::borrowed(key));
        found_all = found_all && at != KeySet::absent && mine.read().columns().values[at].view() == key;
      }
      if (id % 2 != round % 2) return found_all;
      for (const std::string& key : keys) {
        mine.write().erase(Cell::borrowed(key));
        mine.write().tidy([](std::uint32_t, std::uint32_t) {});
      }
      return found_all && mine.read().keys().size() == 0 && mine.read().keys().end() <= 16;
    });
  }
}
