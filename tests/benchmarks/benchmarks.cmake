# `cmake --build build --target benchmarks` builds and runs them. They are timed, so they are no part of the tests.
find_path(SETTLE_KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse)
find_library(SETTLE_KINSOL_LIBRARY sundials_kinsol)
find_library(SETTLE_SUNDIALS_KLU_LIBRARY sundials_sunlinsolklu)
if(NOT SETTLE_KLU_INCLUDE_DIR OR NOT SETTLE_KINSOL_LIBRARY OR NOT SETTLE_SUNDIALS_KLU_LIBRARY)
  message(STATUS "No target 'benchmarks': it needs SUNDIALS with KINSOL and KLU")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS "${CMAKE_CURRENT_LIST_DIR}/*.cpp")
add_executable(benchmark_steady EXCLUDE_FROM_ALL ${sources})
# The tests around it are not optimized, and here that would slow the peers.
target_compile_options(benchmark_steady PRIVATE -O2)
target_include_directories(benchmark_steady SYSTEM PRIVATE "${SETTLE_KLU_INCLUDE_DIR}")
target_link_libraries(benchmark_steady PRIVATE settle_driver "${SETTLE_KINSOL_LIBRARY}"
                      "${SETTLE_SUNDIALS_KLU_LIBRARY}" ${CMAKE_DL_LIBS})
target_compile_definitions(benchmark_steady PRIVATE SETTLE_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                           SETTLE_PROGRAM="$<TARGET_FILE:settle>" SETTLE_C_COMPILER="${CMAKE_C_COMPILER}")
add_dependencies(benchmark_steady settle)

add_custom_target(benchmarks COMMAND benchmark_steady USES_TERMINAL)
