# Clang reads a model's C code, and formats the C++ that is generated. LLVM has the checksum of a ZIP file.
find_package(Clang 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19/lib/cmake/clang)
foreach(target settle_foreign settle_codegen settle_fmu)
  target_include_directories(${target} SYSTEM PRIVATE ${CLANG_INCLUDE_DIRS} ${LLVM_INCLUDE_DIRS})
  target_link_libraries(${target} PRIVATE clang-cpp LLVM)
endforeach()
target_compile_definitions(settle_foreign PRIVATE SETTLE_CLANG_RESOURCES="${LLVM_LIBRARY_DIR}/clang/${LLVM_VERSION_MAJOR}")
# Each of its files would spend most of its time in Clang's headers.
set_target_properties(settle_foreign PROPERTIES UNITY_BUILD ON)
