# A project that uses an installed Settle:
#   cmake -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.21)
project(Consumer LANGUAGES CXX)

find_package(Settle REQUIRED)
add_compile_options(-Wall -Wextra)

settle_add_simulator(kettle_simulator MODEL Kettle.mo)

settle_add_library(kettle MODEL Kettle.mo)
settle_add_library(pump MODEL ../pump_line/PumpLine.mo)
add_executable(both main.cpp)
target_link_libraries(both PRIVATE kettle pump)
