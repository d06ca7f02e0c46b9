{
  "targets": [
    {
      "target_name": "strcell",
      "sources": [
        "native/binding/addon.cpp",
        "native/binding/async_job.cpp",
        "native/binding/errors.cpp",
        "native/binding/export_arrow.cpp",
        "native/binding/export_cells.cpp",
        "native/binding/export_edits.cpp",
        "native/binding/export_fixed.cpp",
        "native/binding/export_handles.cpp",
        "native/binding/export_keccak.cpp",
        "native/binding/export_lines.cpp",
        "native/binding/export_searches.cpp",
        "native/binding/export_snapshots.cpp",
        "native/binding/export_tables.cpp",
        "native/binding/export_text.cpp",
        "native/binding/export_vectors.cpp",
        "native/binding/handles.cpp",
        "native/binding/js_heap.cpp",
        "native/binding/pooled_cell.cpp",
        "native/binding/registry.cpp"
      ],
      "include_dirs": ["native/include", "<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": ["NAPI_VERSION=8", "NAPI_DISABLE_CPP_EXCEPTIONS", "NODE_ADDON_API_DISABLE_DEPRECATED", "NDEBUG"],
      "cflags!": ["-fno-exceptions", "-fno-omit-frame-pointer"],
      "cflags_cc!": ["-fno-exceptions", "-std=gnu++17", "-std=gnu++20"],
      "cflags_cc": ["-std=c++20", "-fexceptions", "-fno-plt", "-fvisibility=hidden", "-fvisibility-inlines-hidden"],
      "conditions": [
        # Node unloads an addon when the last worker that loaded it ends, while snapshots may outlive it.
        ["OS=='linux'", {"ldflags": ["-Wl,-z,nodelete"]}],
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
