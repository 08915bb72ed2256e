# The flags of each set of vector instructions, for the runtime's lanes and for a model's kernel.
set(flags -O2 -fno-math-errno -fno-trapping-math -ffp-contract=fast)
set(SETTLE_FLAGS_scalar ${flags} CACHE INTERNAL "")
set(SETTLE_FLAGS_baseline ${flags} CACHE INTERNAL "")
set(SETTLE_FLAGS_avx2 ${flags} -mavx2 -mfma CACHE INTERNAL "")
set(SETTLE_FLAGS_avx512 ${flags} -mavx512f -mavx512dq -mavx512vl -mfma CACHE INTERNAL "")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(SETTLE_LANE_SETS baseline avx2 avx512 CACHE INTERNAL "")
else()
  set(SETTLE_LANE_SETS baseline CACHE INTERNAL "")
endif()

# Adds SOURCES to TARGET once for each set. Each copy is a file of its own, so that it is an object of TARGET itself.
function(settle_add_lanes target)
  foreach(set IN LISTS SETTLE_LANE_SETS)
    foreach(source IN LISTS ARGN)
      cmake_path(ABSOLUTE_PATH source)
      cmake_path(GET source STEM stem)
      set(copy "${CMAKE_CURRENT_BINARY_DIR}/${target}_lanes/${stem}_${set}.cpp")
      file(CONFIGURE OUTPUT "${copy}" CONTENT "#include \"@source@\"\n" @ONLY)
      target_sources(${target} PRIVATE "${copy}")
      set_source_files_properties("${copy}" PROPERTIES COMPILE_OPTIONS "${SETTLE_FLAGS_${set}}"
                                                       COMPILE_DEFINITIONS SETTLE_LANES=${set} SKIP_PRECOMPILE_HEADERS ON)
    endforeach()
  endforeach()
endfunction()

settle_add_lanes(settle_kernel "${CMAKE_CURRENT_LIST_DIR}/lanes/engine.cpp" "${CMAKE_CURRENT_LIST_DIR}/lanes/functions.cpp")
# The C library's libm brings its vector library along.
target_link_libraries(settle_kernel PUBLIC m)
