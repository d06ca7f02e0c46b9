{
  "targets": [
    {
      "target_name": "strcell",
      "sources": [
        "native/binding/addon.cpp",
        "native/binding/exports/arrow.cpp",
        "native/binding/exports/c_strings.cpp",
        "native/binding/exports/cells.cpp",
        "native/binding/exports/edits.cpp",
        "native/binding/exports/files.cpp",
        "native/binding/exports/fixed.cpp",
        "native/binding/exports/freezing.cpp",
        "native/binding/exports/frozen.cpp",
        "native/binding/exports/handles.cpp",
        "native/binding/exports/keccak.cpp",
        "native/binding/exports/lines.cpp",
        "native/binding/exports/loans.cpp",
        "native/binding/exports/searches.cpp",
        "native/binding/exports/shared.cpp",
        "native/binding/exports/snapshots.cpp",
        "native/binding/exports/tables.cpp",
        "native/binding/exports/text.cpp",
        "native/binding/exports/vectors.cpp",
        "native/binding/machinery/async_job.cpp",
        "native/binding/machinery/errors.cpp",
        "native/binding/machinery/handles.cpp",
        "native/binding/machinery/js_heap.cpp",
        "native/binding/machinery/pooled_cell.cpp",
        "native/binding/machinery/reclaimer.cpp",
        "native/binding/machinery/registry.cpp",
        "native/binding/system/fault_guard_posix.cpp",
        "native/binding/system/fault_guard_windows.cpp",
        "native/binding/system/file_lock_posix.cpp",
        "native/binding/system/file_lock_windows.cpp",
        "native/binding/system/keep_loaded_posix.cpp",
        "native/binding/system/keep_loaded_windows.cpp",
        "native/binding/system/mapped_file_posix.cpp",
        "native/binding/system/mapped_file_windows.cpp",
        "native/binding/system/read_at_posix.cpp",
        "native/binding/system/read_at_windows.cpp",
        "native/binding/system/scratch_file_posix.cpp",
        "native/binding/system/scratch_file_windows.cpp",
        "native/binding/system/shared_file_posix.cpp",
        "native/binding/system/shared_file_windows.cpp"
      ],
      "include_dirs": ["native/include", "<!(node -p \"require('node-addon-api').include_dir.replaceAll(path.sep, '/')\")"],
      "defines": [
        "NAPI_VERSION=8",
        "NDEBUG",
        "_FILE_OFFSET_BITS=64",
        "NODE_ADDON_API_CPP_EXCEPTIONS",
        "NODE_ADDON_API_DISABLE_DEPRECATED",
        "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS"
      ],
      "cflags!": ["-fno-exceptions", "-fno-omit-frame-pointer"],
      "cflags_cc!": ["-fno-exceptions", "-std=gnu++17", "-std=gnu++20"],
      "cflags_cc": ["-std=c++20", "-fexceptions", "-fno-plt", "-fvisibility=hidden", "-fvisibility-inlines-hidden"],
      "conditions": [
        ["OS=='linux'", {"libraries": ["-ldl"]}],
        ["OS=='win'", {"defines!": ["_HAS_EXCEPTIONS=0"], "defines": ["_HAS_EXCEPTIONS=1", "NOMINMAX"]}]
      ],
      "xcode_settings": {
        "CLANG_CXX_LANGUAGE_STANDARD": "c++20",
        "CLANG_CXX_LIBRARY": "libc++",
        "GCC_ENABLE_CPP_EXCEPTIONS": "YES",
        "GCC_SYMBOLS_PRIVATE_EXTERN": "YES",
        "MACOSX_DEPLOYMENT_TARGET": "11.0"
      },
      "msvs_settings": {
        "VCCLCompilerTool": {"ExceptionHandling": 1, "AdditionalOptions": ["-std:c++20", "-utf-8"]}
      }
    }
  ]
}
