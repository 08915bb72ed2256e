# find_package(Settle) gives the functions of SettleModels.cmake. The prefix may have been moved.
if(CMAKE_VERSION VERSION_LESS 3.21)
  message(FATAL_ERROR "Settle needs CMake 3.21")
endif()
cmake_policy(VERSION 3.21)
get_filename_component(_settle_prefix "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
get_filename_component(_settle_prefix "${_settle_prefix}/../../.." ABSOLUTE)
set(_settle_files "${_settle_prefix}/lib/settle")

include(CMakeFindDependencyMacro)
find_dependency(Threads)
include("${_settle_files}/runtime/kernel/lanes.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/SettleModels.cmake")
option(SETTLE_BUILD_RUNTIME "Compile Settle's runtime with this project's compiler, which needs Eigen" ${CMAKE_CROSSCOMPILING})

# It is the host's, also when cross-compiling.
if(NOT TARGET Settle::settle)
  add_executable(Settle::settle IMPORTED)
  set_target_properties(Settle::settle PROPERTIES IMPORTED_LOCATION "${_settle_prefix}/bin/settle")
endif()

if(NOT TARGET Settle::runtime AND SETTLE_BUILD_RUNTIME)
  add_subdirectory("${_settle_files}/runtime" settle-runtime EXCLUDE_FROM_ALL)
elseif(NOT TARGET Settle::runtime)
  add_library(Settle::runtime STATIC IMPORTED)
  set_target_properties(Settle::runtime PROPERTIES
    IMPORTED_LOCATION "${_settle_files}/libsettle_runtime.a"
    IMPORTED_LINK_INTERFACE_LANGUAGES CXX
    INTERFACE_COMPILE_FEATURES cxx_std_20
    INTERFACE_INCLUDE_DIRECTORIES "${_settle_files}"
    INTERFACE_LINK_LIBRARIES "Threads::Threads;m")
endif()
