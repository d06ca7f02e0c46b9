# Builds and runs the core's tests. Each VARIANT has its own folder, so they can stand side by side.
#
#   make -C test/native                     with the system's compiler
#   make -C test/native ONLY=sort           the tests whose names hold that word
VARIANT ?= host
FLAGS ?= -O1
RUN ?=

out := build/$(VARIANT)
objects := $(patsubst %.cpp,$(out)/%.o,$(wildcard *_test.cpp) support/harness.cpp support/allocations.cpp)
common := -std=c++20 -pthread $(FLAGS)
compile := -I../../native/include -DSTRCELL_ALLOCATION_PROBE -Wall -Wextra -Wshadow -MMD -MP

test: $(out)/tests
	$(RUN) $< $(ONLY)

$(out)/tests: $(objects)
	$(CXX) $(common) $^ -o $@

$(out)/%.o: %.cpp Makefile
	@mkdir -p $(@D)
	$(CXX) $(common) $(compile) -c $< -o $@

.PHONY: test
-include $(objects:.o=.d)
