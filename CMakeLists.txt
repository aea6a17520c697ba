cmake_minimum_required(VERSION 3.21)
file(STRINGS include/logcov/support/version.hpp version_line REGEX "library_version")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" logcov_version "${version_line}")
project(logcov VERSION ${logcov_version} LANGUAGES CXX
        DESCRIPTION "Covariance matrices that are sparse after a matrix logarithm")

option(LOGCOV_BUILD_EXAMPLES "Build the logcov program" ${PROJECT_IS_TOP_LEVEL})
option(LOGCOV_BUILD_TESTS "Build the tests" OFF)
option(LOGCOV_BUILD_BENCH "Build the benchmarks and studies" OFF)
option(LOGCOV_INSTALL "Install the headers and the CMake package" ${PROJECT_IS_TOP_LEVEL})
option(LOGCOV_USE_LAPACK "Use BLAS for large products and LAPACK for eigenproblems" OFF)

if(NOT TARGET Eigen3::Eigen)
  # No version here: Eigen 5 would refuse a request for 3.4. The headers check it.
  find_package(Eigen3 QUIET NO_MODULE)
  if(NOT Eigen3_FOUND)
    message(FATAL_ERROR "logcov needs Eigen 3.4 or later: install it (Debian: libeigen3-dev; "
                        "Homebrew: eigen) or set Eigen3_DIR")
  endif()
endif()

add_library(logcov INTERFACE)
add_library(logcov::logcov ALIAS logcov)
include(GNUInstallDirs)
target_include_directories(logcov INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                            $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(logcov INTERFACE cxx_std_20)
target_link_libraries(logcov INTERFACE Eigen3::Eigen)

if(LOGCOV_USE_LAPACK)
  find_package(LAPACK REQUIRED)
  target_compile_definitions(logcov INTERFACE LOGCOV_USE_LAPACK)
  target_link_libraries(logcov INTERFACE LAPACK::LAPACK)
endif()

if(LOGCOV_INSTALL)
  include(CMakePackageConfigHelpers)
  set(package_dir ${CMAKE_INSTALL_DATADIR}/logcov/cmake)
  file(CONFIGURE OUTPUT logcovConfig.cmake @ONLY CONTENT [[
include(CMakeFindDependencyMacro)
if(NOT TARGET Eigen3::Eigen)
  find_dependency(Eigen3 NO_MODULE)
endif()
if("@LOGCOV_USE_LAPACK@" MATCHES "^(ON|on|TRUE|true|YES|yes|1)$")
  find_dependency(LAPACK)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/logcovTargets.cmake")
]])
  write_basic_package_version_file(logcovConfigVersion.cmake COMPATIBILITY AnyNewerVersion
                                   ARCH_INDEPENDENT)
  install(TARGETS logcov EXPORT logcovTargets)
  install(EXPORT logcovTargets NAMESPACE logcov:: DESTINATION ${package_dir})
  install(FILES ${PROJECT_BINARY_DIR}/logcovConfig.cmake
                ${PROJECT_BINARY_DIR}/logcovConfigVersion.cmake DESTINATION ${package_dir})
  install(DIRECTORY include/logcov DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endif()

if(LOGCOV_BUILD_EXAMPLES OR LOGCOV_BUILD_TESTS OR LOGCOV_BUILD_BENCH)
  include(examples/common/Programs.cmake)
  add_subdirectory(examples)
endif()
if(LOGCOV_BUILD_BENCH OR LOGCOV_BUILD_TESTS)
  add_subdirectory(bench)
endif()
if(LOGCOV_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
