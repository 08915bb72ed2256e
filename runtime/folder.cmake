# It halves the time of a first build. For it, the private names within a folder must differ.
option(SETTLE_UNITY_BUILD "Compile several sources of a folder as one" ON)

# Makes the library settle_NAME from the sources in the folder NAME. It may include only from the folders it USES.
function(settle_folder name)
  cmake_parse_arguments(PARSE_ARGV 1 folder "" "" "USES")
  file(GLOB sources CONFIGURE_DEPENDS "${name}/*.cpp")
  # An emitted project has only the folders that its verbs need.
  if(NOT sources)
    add_library(settle_${name} INTERFACE)
    target_link_libraries(settle_${name} INTERFACE ${folder_USES})
    return()
  endif()
  add_library(settle_${name} STATIC ${sources})
  target_compile_features(settle_${name} PUBLIC cxx_std_20)
  cmake_path(GET CMAKE_CURRENT_FUNCTION_LIST_DIR PARENT_PATH root)
  target_include_directories(settle_${name} PUBLIC "${root}")
  target_link_libraries(settle_${name} PUBLIC ${folder_USES})
  set_target_properties(settle_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD ${SETTLE_UNITY_BUILD}
                                                  UNITY_BUILD_BATCH_SIZE 16)
  # In a unity build, g++ takes the sources for headers.
  target_compile_options(settle_${name} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  # The standard library's headers are a third of each file's compile time.
  if(name STREQUAL "support")
    target_precompile_headers(settle_support PRIVATE <algorithm> <array> <cmath> <functional> <map> <memory> <numeric>
                              <optional> <set> <span> <stdexcept> <string> <unordered_map> <unordered_set> <variant> <vector>)
  else()
    target_precompile_headers(settle_${name} REUSE_FROM settle_support)
  endif()
endfunction()
