find_package(Catch2 REQUIRED)
set(LOGCOV_EXTRA_DATA ${PROJECT_SOURCE_DIR}/../shared/data CACHE PATH
    "A folder with stocks.csv and leukemia.csv; without them their tests are skipped")

add_library(logcov_harness OBJECT EXCLUDE_FROM_ALL harness/harness.cpp harness/reference.cpp
            harness/main.cpp harness/scalars_double.cpp harness/scalars_float.cpp
            harness/scalars_long_double.cpp)
target_include_directories(logcov_harness PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(logcov_harness PUBLIC LOGCOV_FIXTURE_DIR="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")
target_link_libraries(logcov_harness PUBLIC logcov_common Catch2::Catch2)
logcov_compile_quickly(logcov_harness)
set_source_files_properties(harness/harness.cpp harness/reference.cpp PROPERTIES
                            COMPILE_OPTIONS "$<${gnu_like}:-O1;-ffp-contract=off>")

# Two units, so that templates are shared and both cores are busy.
file(GLOB core_tests CONFIGURE_DEPENDS support/*_test.cpp basis/*_test.cpp linalg/*_test.cpp
     parametrization/*_test.cpp table/*_test.cpp)
file(GLOB upper_tests CONFIGURE_DEPENDS interpret/*_test.cpp estimate/*_test.cpp simulate/*_test.cpp)
logcov_add_program(logcov_tests ${core_tests} ${upper_tests})
set_source_files_properties(${core_tests} PROPERTIES UNITY_GROUP core)
set_source_files_properties(${upper_tests} PROPERTIES UNITY_GROUP upper)
set_target_properties(logcov_tests PROPERTIES UNITY_BUILD_MODE GROUP)
target_link_libraries(logcov_tests PRIVATE logcov_harness)
foreach(tag support basis linalg accuracy laws parametrization derivatives paths structure estimate
        wide chain likelihood baselines compare discriminant simulate table)
  add_test(NAME ${tag} COMMAND logcov_tests "[${tag}]" --warn NoAssertions)
endforeach()

add_custom_target(logcov_test_programs ALL DEPENDS logcov_tests)
