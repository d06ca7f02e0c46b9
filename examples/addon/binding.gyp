{
  "targets": [
    {
      "target_name": "shout",
      "sources": ["shout.cpp"],
      "include_dirs": [
        "<!(node -p \"path.relative('.', require('strcell').includeDir)\")",
        "<!(node -p \"require('node-addon-api').include_dir\")"
      ],
      # Without the second, a strcell::Error that nothing catches would abort Node.
      "defines": ["NODE_ADDON_API_CPP_EXCEPTIONS", "NODE_ADDON_API_CPP_EXCEPTIONS_ALL"],
      "cflags_cc!": ["-fno-exceptions", "-std=gnu++17"],
      "cflags_cc": ["-std=c++20"],
      "xcode_settings": {"CLANG_CXX_LANGUAGE_STANDARD": "c++20", "GCC_ENABLE_CPP_EXCEPTIONS": "YES"},
      "msvs_settings": {"VCCLCompilerTool": {"ExceptionHandling": 1, "AdditionalOptions": ["-std:c++20"]}}
    }
  ]
}
