settle_tests(end_to_end USES settle_driver)
target_compile_definitions(test_end_to_end PRIVATE
  SETTLE_PROGRAM="$<TARGET_FILE:settle>" SETTLE_CMAKE="${CMAKE_COMMAND}" SETTLE_CXX="${CMAKE_CXX_COMPILER}"
  SETTLE_CPACK="${CMAKE_CPACK_COMMAND}")
target_link_libraries(test_end_to_end PRIVATE ${CMAKE_DL_LIBS})
add_dependencies(test_end_to_end settle)

# The slow ones are hidden from the first test, and run beside it. The slowest starts first.
set(cost 100)
foreach(tag differential manual pages standalone installed fetched)
  add_test(NAME end_to_end_${tag} COMMAND test_end_to_end "[${tag}]")
  math(EXPR cost "${cost} + 100")
  set_tests_properties(end_to_end_${tag} PROPERTIES COST ${cost})
endforeach()
