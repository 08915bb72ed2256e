include("${CMAKE_CURRENT_LIST_DIR}/lanes.cmake")
settle_add_lanes(settle_kernel "${CMAKE_CURRENT_LIST_DIR}/lanes/engine.cpp" "${CMAKE_CURRENT_LIST_DIR}/lanes/functions.cpp")
# The C library's libm brings its vector library along.
target_link_libraries(settle_kernel PUBLIC m)
