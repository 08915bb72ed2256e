# `./dev fuzz` links these with libFuzzer. Other builds only compile them, so that they stay current.
foreach(name check csv)
  add_library(${name}_fuzzer_code OBJECT fuzz/${name}/${name}_fuzzer.cpp)
  target_link_libraries(${name}_fuzzer_code PUBLIC settle_flatten settle_lowering)
  if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
    add_executable(${name}_fuzzer)
    target_link_libraries(${name}_fuzzer PRIVATE ${name}_fuzzer_code -fsanitize=fuzzer)
  endif()
endforeach()
