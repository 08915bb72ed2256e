# Makes the program `settle`, and beside it lib/settle: the runtime that it builds simulators from.
file(GLOB driver_sources CONFIGURE_DEPENDS "${CMAKE_CURRENT_LIST_DIR}/*.cpp")
list(FILTER driver_sources EXCLUDE REGEX "/main\\.cpp$")
add_library(settle_driver STATIC ${driver_sources})
target_link_libraries(settle_driver PUBLIC settle_flatten settle_codegen settle_qp settle_signs settle_fit settle_fmu settle_app)
set_target_properties(settle_driver PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD ${SETTLE_UNITY_BUILD})
target_compile_options(settle_driver PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
target_precompile_headers(settle_driver REUSE_FROM settle_support)

list(JOIN SETTLE_FLAGS_scalar "\", \"" scalar_flags)
list(JOIN SETTLE_FLAGS_proofs "\", \"" proof_flags)
foreach(set IN LISTS SETTLE_LANE_SETS)
  list(JOIN SETTLE_FLAGS_${set} "\", \"" flags)
  string(APPEND lane_flags "{\"-DSETTLE_LANES=${set}\", \"${flags}\"}, ")
endforeach()
configure_file("${CMAKE_CURRENT_LIST_DIR}/configuration.h.in" configured/driver_configuration.h @ONLY)
target_include_directories(settle_driver PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/configured")

add_executable(settle "${CMAKE_CURRENT_LIST_DIR}/main.cpp")
add_executable(Settle::settle ALIAS settle)
target_link_libraries(settle PRIVATE settle_driver)
set_target_properties(settle PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

get_directory_property(runtime_targets DIRECTORY "${PROJECT_SOURCE_DIR}/runtime" BUILDSYSTEM_TARGETS)
foreach(target IN LISTS runtime_targets)
  get_target_property(type ${target} TYPE)
  if(type STREQUAL "STATIC_LIBRARY")
    list(APPEND runtime_archives "$<TARGET_FILE:${target}>")
  endif()
endforeach()
file(GLOB_RECURSE runtime_files CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/runtime/*")

set(staged "${PROJECT_BINARY_DIR}/lib/settle")
add_custom_command(
  OUTPUT "${staged}/libsettle_runtime.a"
  COMMAND "${CMAKE_COMMAND}" "-DAR=${CMAKE_AR}" "-DARCHIVES=${runtime_archives};${SETTLE_FOREIGN_ARCHIVES}" "-DSOURCE=${PROJECT_SOURCE_DIR}"
          "-DSTAGED=${staged}" -P "${CMAKE_CURRENT_LIST_DIR}/stage_runtime.cmake"
  DEPENDS ${runtime_archives} ${runtime_files} "${CMAKE_CURRENT_LIST_DIR}/stage_runtime.cmake"
  COMMENT "Staging the runtime"
  VERBATIM)
add_custom_target(settle_staged_runtime DEPENDS "${staged}/libsettle_runtime.a")
add_dependencies(settle settle_staged_runtime)
