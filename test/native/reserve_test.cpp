#include <algorithm>
#include <cstring>
#include <new>
#include <strcell/base/parallel.hpp>
#include <strcell/base/pool_heap.hpp>
#include <vector>

#include "support/allocations.hpp"
#include "support/harness.hpp"

using namespace strcell;
using namespace strcell::test;

TEST(the_pool_reuses_the_end_of_a_shrunk_block_and_keeps_its_start) {
  detail::Pool pool;
  constexpr std::size_t size = 1 << 20;
  char* block = static_cast<char*>(pool.allocate(size));
  void* after = pool.allocate(size);
  std::memset(block, 'b', size);
  for (const std::size_t kept : {size, size - 1, size / 2, size / 2 - 1, std::size_t{5000}, std::size_t{1}}) {
    pool.shrink(block, kept);
    char* other = static_cast<char*>(pool.allocate(size / 4));
    CHECK((other > block && other < block + size) == (kept <= size / 2));
    std::memset(other, 'o', size / 4);
    pool.deallocate(other);
    pool.purge();
    CHECK(std::all_of(block, block + kept, [](char c) { return c == 'b'; }));
  }
  pool.deallocate(block);
  pool.deallocate(after);
  pool.purge();
  CHECK(pool.regions() == 0);
}

TEST(a_reserve_has_all_that_it_was_made_for_and_gives_it_back) {
  detail::Pool& pool = detail::Pool::for_process();
  pool.purge();
  const std::size_t regions = pool.regions();
  constexpr std::size_t size = detail::Pool::max_block - 1;
  std::vector<void*> blocks;
  {
    detail::Reserve reserve(20 * size);
    while (void* block = reserve.allocate(size)) blocks.push_back(block);
  }
  for (void* block : blocks) pool.deallocate(block);
  pool.purge();
  CHECK(blocks.size() >= 20 && pool.regions() == regions);
}

TEST(a_reserve_serves_the_threads_of_its_job_while_it_lives) {
  const auto is_served = [](std::size_t size) {
    const AllocationLimit limit(0);
    try {
      detail::for_each_task(3, 30, [&](std::size_t, unsigned) {
        detail::PoolHeap::deallocate(detail::PoolHeap::allocate(size), size);
        std::this_thread::yield();
      });
    } catch (const std::bad_alloc&) {
      return false;
    }
    return true;
  };
  {
    const detail::Reserve outer(1 << 20);
    { const detail::Reserve inner(1); }
    CHECK(is_served(5000) && !is_served(detail::Pool::max_block));
  }
  CHECK(!is_served(5000));
}
