# `cmake --build build --target benchmarks` builds and runs them. They are timed, so they are no part of the tests.
add_custom_target(benchmarks)

# Makes the program benchmark_NAME from the given sources.
function(settle_benchmark name)
  add_executable(benchmark_${name} EXCLUDE_FROM_ALL ${ARGN})
  # The tests around it are not optimized, and here that would slow the peers.
  target_compile_options(benchmark_${name} PRIVATE -O2)
  target_link_libraries(benchmark_${name} PRIVATE settle_driver)
  target_compile_definitions(benchmark_${name} PRIVATE SETTLE_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                             SETTLE_PROGRAM="$<TARGET_FILE:settle>")
  add_dependencies(benchmark_${name} settle)
  add_dependencies(benchmarks benchmark_${name})
  add_custom_command(TARGET benchmarks POST_BUILD COMMAND benchmark_${name} USES_TERMINAL)
endfunction()

settle_benchmark(size benchmarks/size/size_benchmark.cpp benchmarks/measure.cpp)
settle_benchmark(branch benchmarks/branch/branch_benchmark.cpp benchmarks/networks/power_grid.cpp benchmarks/measure.cpp)
settle_benchmark(verify benchmarks/verify/verify_benchmark.cpp benchmarks/measure.cpp)
settle_benchmark(api benchmarks/api/api_benchmark.cpp benchmarks/measure.cpp)
target_link_libraries(benchmark_api PRIVATE evaporator_model)
settle_benchmark(fit benchmarks/fit/fit_benchmark.cpp)
settle_benchmark(scale benchmarks/scale/scale_benchmark.cpp benchmarks/measure.cpp)
settle_benchmark(rouquette benchmarks/rouquette/rouquette_benchmark.cpp benchmarks/measure.cpp)

find_package(nlohmann_json QUIET)
if(nlohmann_json_FOUND)
  settle_benchmark(bounds benchmarks/bounds/bounds_benchmark.cpp benchmarks/other_build.cpp benchmarks/measure.cpp)
  target_link_libraries(benchmark_bounds PRIVATE nlohmann_json::nlohmann_json)
else()
  message(STATUS "No benchmark_bounds: it needs nlohmann-json")
endif()
if(TARGET settle_simulate AND nlohmann_json_FOUND)
  settle_benchmark(envelope benchmarks/envelope/envelope_benchmark.cpp benchmarks/envelope/cvode_runs.cpp
                   benchmarks/compiled_system.cpp benchmarks/problem.cpp benchmarks/other_build.cpp benchmarks/measure.cpp)
  target_include_directories(benchmark_envelope SYSTEM PRIVATE "${SETTLE_CVODE_INCLUDE_DIR}")
  target_link_libraries(benchmark_envelope PRIVATE settle_simulate nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
  target_compile_definitions(benchmark_envelope PRIVATE SETTLE_C_COMPILER="${CMAKE_C_COMPILER}")
else()
  message(STATUS "No benchmark_envelope: it needs SUNDIALS' CVODE and nlohmann-json")
endif()

if(nlohmann_json_FOUND)
  settle_benchmark(plants benchmarks/plants/plants_benchmark.cpp benchmarks/measure.cpp)
  target_link_libraries(benchmark_plants PRIVATE nlohmann_json::nlohmann_json)
else()
  message(STATUS "No benchmark_plants: it needs nlohmann-json")
endif()

# What is written by hand as a peer gets the best that the compiler can do.
set_source_files_properties(benchmarks/networks/klu_power_flow.cpp benchmarks/rod_in_time/cvode_rod.cpp
                            PROPERTIES COMPILE_OPTIONS "-O3;-march=native;-fno-math-errno")

if(TARGET settle_simulate)
  settle_benchmark(rod_in_time benchmarks/rod_in_time/rod_in_time_benchmark.cpp benchmarks/rod_in_time/cvode_rod.cpp
                   benchmarks/result_row.cpp benchmarks/measure.cpp)
  target_include_directories(benchmark_rod_in_time SYSTEM PRIVATE "${SETTLE_CVODE_INCLUDE_DIR}")
  target_link_libraries(benchmark_rod_in_time PRIVATE settle_simulate)
else()
  message(STATUS "No benchmark_rod_in_time: it needs SUNDIALS' CVODE")
endif()

find_path(SETTLE_KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse)
find_library(SETTLE_KLU_LIBRARY klu)
if(SETTLE_KLU_INCLUDE_DIR AND SETTLE_KLU_LIBRARY)
  file(GLOB sources CONFIGURE_DEPENDS "${CMAKE_CURRENT_LIST_DIR}/networks/*.cpp")
  settle_benchmark(networks ${sources} benchmarks/result_row.cpp benchmarks/measure.cpp)
  target_include_directories(benchmark_networks SYSTEM PRIVATE "${SETTLE_KLU_INCLUDE_DIR}")
  target_link_libraries(benchmark_networks PRIVATE "${SETTLE_KLU_LIBRARY}")
else()
  message(STATUS "No benchmark_networks: it needs KLU")
endif()

find_library(SETTLE_KINSOL_LIBRARY sundials_kinsol)
find_library(SETTLE_SUNDIALS_KLU_LIBRARY sundials_sunlinsolklu)
find_path(SETTLE_CMINPACK_INCLUDE_DIR cminpack.h PATH_SUFFIXES cminpack-1)
find_library(SETTLE_CMINPACK_LIBRARY cminpack)
if(NOT SETTLE_KLU_INCLUDE_DIR OR NOT SETTLE_KINSOL_LIBRARY OR NOT SETTLE_SUNDIALS_KLU_LIBRARY
   OR NOT SETTLE_CMINPACK_INCLUDE_DIR OR NOT SETTLE_CMINPACK_LIBRARY)
  message(STATUS "No benchmark_steady or benchmark_steam: they need CMINPACK, and SUNDIALS with KINSOL and KLU")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS "${CMAKE_CURRENT_LIST_DIR}/*.cpp")
list(FILTER sources EXCLUDE REGEX "/(other_build|steady_benchmark).cpp$")
settle_benchmark(steady benchmarks/steady_benchmark.cpp ${sources})
settle_benchmark(steam benchmarks/steam/steam_benchmark.cpp ${sources})
foreach(program benchmark_steady benchmark_steam)
  target_include_directories(${program} SYSTEM PRIVATE "${SETTLE_KLU_INCLUDE_DIR}" "${SETTLE_CMINPACK_INCLUDE_DIR}")
  target_link_libraries(${program} PRIVATE "${SETTLE_KINSOL_LIBRARY}" "${SETTLE_SUNDIALS_KLU_LIBRARY}"
                        "${SETTLE_CMINPACK_LIBRARY}" ${CMAKE_DL_LIBS})
  target_compile_definitions(${program} PRIVATE SETTLE_C_COMPILER="${CMAKE_C_COMPILER}")
endforeach()
