# Read before the Makefile that gyp writes, in build/. gyp has no precompiled headers on Linux, and an action of
# its own would fail in a folder whose name has a space.
precompiled := Release/precompiled.hpp
objects := $(patsubst ../%.cpp,Release/obj.target/strcell/%.o,$(wildcard ../native/binding/*.cpp ../native/binding/*/*.cpp))

$(objects): CXXFLAGS.target += -include $(precompiled) -fpch-preprocess
$(objects): | $(precompiled).gch

cmd_precompile = cp $< $(precompiled) && $(CXX.target) $(DEFS_Release) $(INCS_Release) $(CFLAGS_Release) \
  $(CFLAGS_CC_Release) $(CPPFLAGS) $(CXXFLAGS) -x c++-header -c $(precompiled) -o $@

# gyp's `do_cmd` runs it again when the command has changed.
$(precompiled).gch: ../scripts/build/precompiled.hpp FORCE_DO_CMD
	@$(call do_cmd,precompile)
-include Release/.deps/$(precompiled).gch.d

# Without these, ccache passes over a file that uses a precompiled header.
export CCACHE_SLOPPINESS ?= pch_defines,time_macros,include_file_mtime,include_file_ctime
