# settle_add_simulator(NAME MODEL file.mo ...) makes a program that takes the run verbs.
# settle_add_library(NAME MODEL file.mo ...) makes a static, position-independent library with the header NAME_api.h.
#
#   MODEL      the model's file or package folder, and any others that it needs
#   CLASS      the model's full name; without it, the last model in the first file
#   LIBRARIES  folders to look for packages in
#   SET        NAME=VALUE, for other defaults
#
# Both need the target Settle::runtime, and Settle::settle or else the program that SETTLE_EXECUTABLE names.
set(SETTLE_EXECUTABLE "" CACHE FILEPATH "A settle that runs on this machine, for cross-compiling")

function(_settle_emit target folder stem)
  cmake_parse_arguments(PARSE_ARGV 3 given "" "CLASS" "MODEL;LIBRARIES;SET")
  if(NOT given_MODEL OR given_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "usage: (NAME MODEL file.mo... [CLASS name] [LIBRARIES folder...] [SET name=value...])")
  endif()
  foreach(path IN LISTS given_MODEL)
    cmake_path(ABSOLUTE_PATH path NORMALIZE)
    list(APPEND words "${path}")
  endforeach()
  foreach(path IN LISTS given_LIBRARIES)
    cmake_path(ABSOLUTE_PATH path NORMALIZE)
    list(APPEND words "--library=${path}")
  endforeach()
  list(TRANSFORM given_SET PREPEND "--set=")
  list(TRANSFORM given_CLASS PREPEND "--model=")
  set(program "${SETTLE_EXECUTABLE}")
  if(NOT program AND NOT TARGET Settle::settle)
    message(FATAL_ERROR "To cross-compile a model, set SETTLE_EXECUTABLE to a settle that runs on this machine")
  elseif(NOT program)
    set(program "$<TARGET_FILE:Settle::settle>")
  endif()

  # Only the stamp is always written, so an edit compiles just the files that it changes.
  set(base "${folder}/${stem}")
  add_custom_command(
    OUTPUT "${base}.stamp"
    BYPRODUCTS "${base}.h" "${base}_api.h" "${base}.cpp" "${base}_kernel.cpp" "${base}_main.cpp" "${base}_foreign.c"
               "${base}_tables.inc"
    COMMAND "${program}" emit ${words} ${given_CLASS} ${given_SET} "--name=${stem}" --sources-only -o "${folder}"
            "--stamp=${base}.stamp" "--depfile=${base}.d"
    DEPENDS "${program}"
    DEPFILE "${base}.d"
    COMMENT "Compiling the model of ${target}"
    VERBATIM)
  target_sources(${target} PRIVATE "${base}.stamp")
endfunction()

function(_settle_add_c target source)
  set(flags -std=gnu17 -O2 -w -ffp-contract=off)
  if(CMAKE_C_COMPILER_LOADED)
    target_sources(${target} PRIVATE "${source}")
    set_source_files_properties("${source}" PROPERTIES COMPILE_OPTIONS "${flags}")
    return()
  endif()
  # A function cannot enable a language for its caller, and the C++ compiler reads C too.
  separate_arguments(machine NATIVE_COMMAND "${CMAKE_CXX_COMPILER_ARG1} ${CMAKE_CXX_FLAGS}")
  list(FILTER machine EXCLUDE REGEX "^-(std|W)")
  if(CMAKE_SYSROOT)
    list(APPEND machine "--sysroot=${CMAKE_SYSROOT}")
  endif()
  if(CMAKE_CXX_COMPILER_TARGET AND CMAKE_CXX_COMPILE_OPTIONS_TARGET)
    list(APPEND machine "${CMAKE_CXX_COMPILE_OPTIONS_TARGET}${CMAKE_CXX_COMPILER_TARGET}")
  endif()
  string(REGEX REPLACE "_foreign\\.c$" ".stamp" stamp "${source}")
  add_custom_command(
    OUTPUT "${source}.o"
    COMMAND "${CMAKE_CXX_COMPILER}" ${machine} -xc ${flags} -fPIC -c "${source}" -o "${source}.o"
    DEPENDS "${stamp}"
    COMMENT "Compiling the C code of ${target}"
    VERBATIM)
  target_sources(${target} PRIVATE "${source}.o")
endfunction()

function(_settle_add_model kind target)
  set(arguments "${ARGN}")
  if(target STREQUAL "NAME" AND NOT ARGV2 STREQUAL "MODEL")
    list(POP_FRONT arguments target)
  endif()
  string(MAKE_C_IDENTIFIER "${target}" stem)
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/settle-models/${target}")
  if(kind STREQUAL "simulator")
    add_executable(${target} "${folder}/${stem}_main.cpp")
  else()
    add_library(${target} STATIC)
    set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  endif()
  _settle_emit(${target} "${folder}" ${stem} ${arguments})
  settle_add_model_code(${target} "${folder}" ${stem} "${folder}-parts")
  _settle_add_c(${target} "${folder}/${stem}_foreign.c")
  target_include_directories(${target} PUBLIC "$<BUILD_INTERFACE:${folder}>")
  target_link_libraries(${target} PUBLIC Settle::runtime)
endfunction()

function(settle_add_simulator)
  _settle_add_model(simulator ${ARGN})
endfunction()

function(settle_add_library)
  _settle_add_model(library ${ARGN})
endfunction()
