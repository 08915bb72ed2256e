# Makes the library settle_grammar: the lexer and parser that ANTLR generates from Modelica.g4.
find_program(ANTLR4_TOOL antlr4 REQUIRED)
find_path(ANTLR4_INCLUDE_DIR antlr4-runtime.h PATH_SUFFIXES antlr4-runtime REQUIRED)
find_library(ANTLR4_RUNTIME NAMES libantlr4-runtime.a antlr4-runtime REQUIRED)

set(generated "${PROJECT_BINARY_DIR}/antlr/grammar")
set(parser_sources "${generated}/ModelicaLexer.cpp" "${generated}/ModelicaParser.cpp")
add_custom_command(
  OUTPUT ${parser_sources} "${generated}/ModelicaLexer.h" "${generated}/ModelicaParser.h"
  COMMAND "${ANTLR4_TOOL}" -Dlanguage=Cpp -Werror -no-listener -package settle_grammar -o "${generated}" Modelica.g4
  WORKING_DIRECTORY "${CMAKE_CURRENT_LIST_DIR}"
  DEPENDS "${CMAKE_CURRENT_LIST_DIR}/Modelica.g4"
  COMMENT "Generating the Modelica parser"
  VERBATIM)

add_library(settle_grammar STATIC ${parser_sources})
target_include_directories(settle_grammar SYSTEM PUBLIC "${PROJECT_BINARY_DIR}/antlr" "${ANTLR4_INCLUDE_DIR}")
# ANTLR 4.7 writes u8 literals where it means plain strings.
target_compile_options(settle_grammar PRIVATE -w -fno-char8_t)
target_compile_features(settle_grammar PUBLIC cxx_std_20)
target_link_libraries(settle_grammar PUBLIC "${ANTLR4_RUNTIME}")
