settle_tests(diagnostics USES settle_driver)
target_sources(test_diagnostics PRIVATE end_to_end/workplace.cpp)
target_compile_definitions(test_diagnostics PRIVATE
  SETTLE_PROGRAM="$<TARGET_FILE:settle>" SETTLE_CXX="${CMAKE_CXX_COMPILER}")
add_dependencies(test_diagnostics settle)
