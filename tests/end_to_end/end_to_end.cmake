settle_tests(end_to_end USES settle_driver)
target_compile_definitions(test_end_to_end PRIVATE
  SETTLE_PROGRAM="$<TARGET_FILE:settle>" SETTLE_CMAKE="${CMAKE_COMMAND}" SETTLE_CXX="${CMAKE_CXX_COMPILER}")
add_dependencies(test_end_to_end settle)

# The slow ones are hidden from the first test, and run beside it.
add_test(NAME standalone_project COMMAND test_end_to_end "[standalone]")
set_tests_properties(standalone_project PROPERTIES COST 100)
