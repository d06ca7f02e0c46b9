# Builds and runs the core's tests. Each variant has its own folder under build/.
#
#   make -C test/native                 with the system's compiler
#   make -C test/native ONLY=sort       the tests whose names hold that word
#   make -C test/native FILES="sort"    compiles and runs only sort_test.cpp
#   make -C test/native test-asan       or test-tsan, test-portable, test-libcxx, test-i686, test-s390x, test-arm64
#   make -C test/native fuzz            a short seeded run of each fuzzer
#   make -C test/native fuzz-lines FUZZ=-max_total_time=600

sanitize := -g1 -fsanitize=address,undefined -fno-sanitize-recover=all
compile.host := $(CXX)
compile.portable := $(CXX) -DSTRCELL_PORTABLE -D_GLIBCXX_ASSERTIONS
compile.asan := clang++ $(sanitize) -D_GLIBCXX_ASSERTIONS
compile.tsan := clang++ -g1 -fsanitize=thread
# The only library here that has std::format, and the one that macOS uses. The code without SIMD is
# independent of the library, so one build tries both.
compile.libcxx := clang++-19 -stdlib=libc++ -DSTRCELL_PORTABLE
compile.i686 := i686-linux-gnu-g++ -static
compile.s390x := s390x-linux-gnu-g++ -static
compile.arm64 := aarch64-linux-gnu-g++ -static -Wno-psabi
# Older sanitizers cannot start under the address randomisation of newer kernels.
run.asan := $(shell setarch -R true 2>/dev/null && echo setarch -R)
run.tsan := $(run.asan)
# Most kernels for x86-64 run it as it is, which is several times quicker.
run.i686 = $(shell build/i686/tests keccak >/dev/null 2>&1 || echo qemu-i386)
run.s390x := qemu-s390x
run.arm64 := qemu-aarch64

flags := -std=c++20 -pthread -O1 -I../../native/include -DSTRCELL_ALLOCATION_PROBE -DSTRCELL_STORE_PROBE -Wall -Wextra -Wshadow
FILES ?= $(patsubst %_test.cpp,%,$(wildcard *_test.cpp))
# A variant leaves out the tests that it could not fail by itself: for TSan those with no threads, and so on.
skip.tsan := allocation_failure cell edits fixed idioms keccak scan search shared_damage shared_kill shared_model unicode
skip.arm64 := allocation_failure freezing frozen idioms keccak paged reserve rework shared_% snapshot system team
skip.s390x := allocation_failure reserve shared_kill shared_threads team threads
skip.libcxx := allocation_failure shared_kill
sources = $(patsubst %,%_test.cpp,$(filter-out $(skip.$1),$(FILES))) support/harness.cpp support/allocations.cpp
headers := $(wildcard ../../native/include/strcell/*.hpp ../../native/include/strcell/*/*.hpp support/*.hpp)
fuzzers := $(basename $(notdir $(wildcard fuzz/*.cpp)))
FUZZ ?= -seed=1 -runs=30000
# Each of its runs makes a map and checks all of it.
fuzz-shared: FUZZ = -seed=1 -runs=5000
# Each of its runs reads the input in many ways.
fuzz-lines fuzz-json_lines fuzz-access_logs: FUZZ = -seed=1 -runs=12000

test: test-host
fuzz: $(fuzzers:%=fuzz-%)
build-fuzzers: $(fuzzers:%=build/fuzz/%)

test-%: build/%/tests
	$(run.$*) $< $(ONLY)

# For the daily loop, a file is compiled again only when a header that it includes has changed.
build/host/%.o: %.cpp Makefile
	@mkdir -p $(@D)
	$(compile.host) $(flags) -I. -MMD -MP -c $< -o $@

build/host/tests: $(patsubst %.cpp,build/host/%.o,$(call sources,host)) FORCE
	$(compile.host) -pthread $(filter %.o,$^) -o $@

-include $(wildcard build/host/*.d build/host/support/*.d)

# The others are mostly built afresh, which is quickest as one translation unit.
build/%/tests: $(wildcard *_test.cpp support/*.cpp) $(headers) build/%/files Makefile
	printf '#include "%s"\n' $(call sources,$*) | $(compile.$*) $(flags) -I. -x c++ - -o $@

build/%/files: FORCE
	@mkdir -p $(@D)
	@echo $(FILES) | cmp -s - $@ || echo $(FILES) >$@

fuzz-%: build/fuzz/%
	@mkdir -p $<-corpus
	$(run.asan) $< $(FUZZ) -max_len=20000 -timeout=20 -artifact_prefix=$<- $<-corpus ../fixtures/* 2>$<.log \
	  || { tail -n 60 $<.log; exit 1; }
	echo "fuzz $*: $$(tail -n 1 $<.log)"

build/fuzz/%: fuzz/%.cpp fuzz/input.hpp $(headers) Makefile
	@mkdir -p $(@D)
	clang++ $(sanitize) -fsanitize=fuzzer $(flags) -I. $< support/allocations.cpp -o $@

.PHONY: FORCE test fuzz build-fuzzers
.SECONDARY:
