// serial count|sort FILE: does the job on two threads, and prints the share of its work that only one can do.
#define STRCELL_STEP_PROBE

#include <fcntl.h>
#include <unistd.h>

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <strcell/lines/reader.hpp>
#include <strcell/lines/table_sink.hpp>
#include <strcell/lines/vector_sink.hpp>
#include <string_view>

using namespace strcell;

namespace {

constexpr unsigned threads = 2;

double seconds_in_steps = 0;

double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void read_into(LineSink& sink, const char* path) {
  const int file = open(path, O_RDONLY);
  const auto size = static_cast<std::uint64_t>(lseek(file, 0, SEEK_END));
  const auto fill = [file](std::uint64_t offset, std::span<char> to) {
    return static_cast<std::size_t>(pread(file, to.data(), to.size(), static_cast<off_t>(offset)));
  };
  detail::Workers workers(threads);
  detail::Team team(workers);
  LineReader reader({}, sink);
  reader.expect_end(size);
  while (reader.offset() < size) reader.read_batch(size - reader.offset(), fill, workers);
  reader.end_input(workers);
}

template <class Sink>
void measure(Sink sink, const char* path) {
  const double start = now();
  read_into(sink, path);
  const auto result = sink.release(threads);
  const double alone = now() - start - seconds_in_steps;
  std::printf("%g\n", alone / (alone + threads * seconds_in_steps));
}

}  // namespace

void detail::probe_step(bool is_start) noexcept { seconds_in_steps += is_start ? -now() : now(); }

int main(int count, char** arguments) {
  if (count != 3) return 2;
  // In Node, a thread that nobody waits on does the pool's chores.
  detail::Pool::for_process().watch([](detail::Pool::Chore) {});
  std::string_view(arguments[1]) == "count"
      ? measure(TableSink(ValueType::number, TableSink::Fold::count), arguments[2])
      : measure(VectorSink(true, true), arguments[2]);
}
