cmake_minimum_required(VERSION 3.21)
# Clang's CMake package needs C among the languages.
project(Settle VERSION 0.1.0 LANGUAGES C CXX)

option(SETTLE_BUILD_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(SETTLE_INSTALL "Install Settle with the project" ${PROJECT_IS_TOP_LEVEL})
option(SETTLE_WARNINGS_AS_ERRORS "Fail on a compiler warning" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ${PROJECT_IS_TOP_LEVEL})

add_compile_options(-Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${SETTLE_WARNINGS_AS_ERRORS}>:-Werror>)

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_LAUNCHER MATCHES "ccache")
  add_compile_options(-fpch-preprocess)
endif()

add_subdirectory(runtime)
include(cmake/SettleModels.cmake)
# The compiler must run on this machine, so a build for another takes it from SETTLE_EXECUTABLE.
if(CMAKE_CROSSCOMPILING AND NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()
add_subdirectory(compiler)

if(SETTLE_INSTALL)
  include(cmake/package.cmake)
endif()

if(SETTLE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
