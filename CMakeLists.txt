cmake_minimum_required(VERSION 3.21)
file(STRINGS include/logcov/support/version.hpp version_line REGEX "library_version")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" logcov_version "${version_line}")
project(logcov VERSION ${logcov_version} LANGUAGES CXX
        DESCRIPTION "Covariance matrices that are sparse after a matrix logarithm")

option(LOGCOV_BUILD_EXAMPLES "Build the logcov program" ${PROJECT_IS_TOP_LEVEL})
option(LOGCOV_BUILD_TESTS "Build the tests" OFF)
option(LOGCOV_BUILD_BENCH "Build the benchmarks and studies" OFF)
option(LOGCOV_BUILD_PYTHON "Build the Python package's extension, as pip does" OFF)
option(LOGCOV_INSTALL "Install the headers, the packages for CMake and pkg-config, and the program" ${PROJECT_IS_TOP_LEVEL})
option(LOGCOV_BUILD_COMPILED "Build logcov::compiled even if nothing uses it, and install it" OFF)
option(LOGCOV_USE_LAPACK "Use BLAS and LAPACK where they are the faster" OFF)

set(logcov_has_programs OFF)
if(LOGCOV_BUILD_EXAMPLES OR LOGCOV_BUILD_TESTS OR LOGCOV_BUILD_BENCH OR LOGCOV_BUILD_PYTHON)
  set(logcov_has_programs ON)
endif()
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
if(logcov_has_programs)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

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

set(logcov_needs_lapack 0)
if(LOGCOV_USE_LAPACK)
  set(logcov_needs_lapack 1)
  find_package(LAPACK REQUIRED)
  target_compile_definitions(logcov INTERFACE LOGCOV_USE_LAPACK)
  target_link_libraries(logcov INTERFACE LAPACK::LAPACK)
endif()

include(examples/common/precompiled/Compiled.cmake)

if(LOGCOV_INSTALL)
  include(CMakePackageConfigHelpers)
  set(package_dir ${CMAKE_INSTALL_DATADIR}/logcov/cmake)
  file(CONFIGURE OUTPUT logcovConfig.cmake @ONLY CONTENT [[
include(CMakeFindDependencyMacro)
if(NOT TARGET Eigen3::Eigen)
  find_dependency(Eigen3 NO_MODULE)
endif()
if(@logcov_needs_lapack@)
  find_dependency(LAPACK)
endif()
if(@logcov_needs_openmp@)
  find_dependency(OpenMP COMPONENTS CXX)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/logcovTargets.cmake")
]])
  write_basic_package_version_file(logcovConfigVersion.cmake COMPATIBILITY AnyNewerVersion
                                   ARCH_INDEPENDENT)
  install(TARGETS logcov EXPORT logcovTargets)
  if(LOGCOV_BUILD_COMPILED)
    install(TARGETS logcov_compiled logcov_processor EXPORT logcovTargets)
  endif()
  install(EXPORT logcovTargets NAMESPACE logcov:: DESTINATION ${package_dir})
  install(FILES ${PROJECT_BINARY_DIR}/logcovConfig.cmake
                ${PROJECT_BINARY_DIR}/logcovConfigVersion.cmake DESTINATION ${package_dir})
  install(DIRECTORY include/logcov DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

  # Relative to its own place, so that it holds for any --prefix.
  file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  set(lapack_flag "")
  set(lapack_libraries "")
  if(LOGCOV_USE_LAPACK)
    set(lapack_flag -DLOGCOV_USE_LAPACK)
    list(JOIN LAPACK_LIBRARIES " " lapack_libraries)
  endif()
  file(CONFIGURE OUTPUT logcov.pc @ONLY CONTENT [[
Name: logcov
Description: @PROJECT_DESCRIPTION@ (C++20)
Version: @PROJECT_VERSION@
Requires: eigen3 >= 3.4
Cflags: -I${pcfiledir}/@to_headers@ @lapack_flag@
Libs: @lapack_libraries@
]])
  install(FILES ${PROJECT_BINARY_DIR}/logcov.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)
endif()

if(logcov_has_programs)
  include(examples/common/Programs.cmake)
endif()
if(LOGCOV_BUILD_EXAMPLES OR LOGCOV_BUILD_TESTS OR LOGCOV_BUILD_BENCH)
  add_subdirectory(examples)
endif()
if(LOGCOV_BUILD_PYTHON)
  add_subdirectory(examples/python)
endif()
if(LOGCOV_BUILD_BENCH OR LOGCOV_BUILD_TESTS)
  add_subdirectory(bench)
endif()
if(LOGCOV_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
