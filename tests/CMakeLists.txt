find_package(Catch2 REQUIRED)

add_library(logcov_harness OBJECT harness/harness.cpp harness/reference.cpp harness/main.cpp
            harness/scalars_double.cpp harness/scalars_float.cpp harness/scalars_long_double.cpp)
target_include_directories(logcov_harness PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(logcov_harness PUBLIC logcov_precompiled Catch2::Catch2)
logcov_compile_quickly(logcov_harness)
set_source_files_properties(harness/harness.cpp harness/reference.cpp PROPERTIES
                            COMPILE_OPTIONS "$<${gnu_like}:-O1;-ffp-contract=off>")

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *_test.cpp)
# Optimized objects come first, so that the linker prefers their copies of shared templates.
add_executable(logcov_tests $<TARGET_OBJECTS:logcov_precompiled> ${test_sources})
target_link_libraries(logcov_tests PRIVATE logcov_harness)
logcov_compile_quickly(logcov_tests)

add_custom_target(logcov_test_programs DEPENDS logcov_tests)
