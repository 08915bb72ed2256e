settle_tests(end_to_end USES settle_driver)
target_compile_definitions(test_end_to_end PRIVATE
  SETTLE_PROGRAM="$<TARGET_FILE:settle>" SETTLE_CMAKE="${CMAKE_COMMAND}" SETTLE_CXX="${CMAKE_CXX_COMPILER}"
  SETTLE_CPACK="${CMAKE_CPACK_COMMAND}")
target_link_libraries(test_end_to_end PRIVATE ${CMAKE_DL_LIBS})
add_dependencies(test_end_to_end settle)

# The slow ones are hidden from the first test, and run beside it.
add_test(NAME standalone_project COMMAND test_end_to_end "[standalone]")
set_tests_properties(standalone_project PROPERTIES COST 100)
add_test(NAME installed_package COMMAND test_end_to_end "[installed]")
add_test(NAME fetched_sources COMMAND test_end_to_end "[fetched]")
set_tests_properties(installed_package fetched_sources PROPERTIES COST 200)
