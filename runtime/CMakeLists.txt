# What a generated simulator links. An emitted project holds a copy of this folder, so it stands alone.
include(folder.cmake)
# Even in a project that names no build type: unoptimized, the solvers are many times slower.
add_compile_options($<$<CONFIG:>:-O2>)
find_package(Eigen3 3.3 REQUIRED NO_MODULE)
find_package(Threads REQUIRED)

settle_folder(support USES Threads::Threads)
settle_folder(number USES settle_support)
settle_folder(expression USES settle_number)
settle_folder(model USES settle_expression)
settle_folder(dynamics USES settle_model)
settle_folder(linear USES settle_support Eigen3::Eigen)
# Eigen is slow to compile, and a project that needs no eigenvalues leaves them out.
set_source_files_properties(linear/eigenvalues.cpp linear/minimum_degree.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
settle_folder(steady USES settle_dynamics settle_linear)
settle_folder(kernel USES settle_steady)
include(kernel/kernel.cmake)
settle_folder(bounds USES settle_steady)
settle_folder(envelope USES settle_bounds settle_dynamics)
settle_folder(verify USES settle_envelope)
settle_folder(api USES settle_kernel settle_envelope)
settle_folder(io USES settle_support)
settle_folder(pages USES settle_model settle_io)
include(pages/assets.cmake)
settle_folder(app USES settle_kernel settle_verify settle_pages)
# The linker takes these or leaves them, one by one.
set_source_files_properties(app/no_ranks.cpp app/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
include(simulate/sundials.cmake)

add_library(settle_runtime INTERFACE)
target_link_libraries(settle_runtime INTERFACE settle_app settle_api)
add_library(Settle::runtime ALIAS settle_runtime)
