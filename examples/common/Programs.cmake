# How the project's own programs are compiled. None of this reaches a user of logcov::logcov.

option(LOGCOV_NATIVE "Tune the project's programs to this processor" ON)
option(LOGCOV_OPENMP "Run the project's programs on all cores" ON)
option(LOGCOV_WERROR "Treat warnings in the project's programs as errors" OFF)
set(LOGCOV_SANITIZE "" CACHE STRING "Sanitizers for the project's programs, as for -fsanitize=")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_library(logcov_warnings INTERFACE)
add_library(logcov_settings INTERFACE)
target_link_libraries(logcov_settings INTERFACE logcov::logcov logcov_warnings)
target_include_directories(logcov_settings INTERFACE ${PROJECT_SOURCE_DIR}/examples)

set(gnu_like "$<CXX_COMPILER_ID:GNU,Clang,AppleClang>")
target_compile_options(logcov_warnings INTERFACE
  "$<${gnu_like}:-Wall;-Wextra;-Wpedantic;-Wshadow;-Wconversion;-Wsign-conversion>"
  "$<${gnu_like}:-Wold-style-cast;-Wnon-virtual-dtor;-Woverloaded-virtual;-Wcast-qual>"
  # GCC 12 reports these inside its own AVX-512 headers and Eigen's, after inlining.
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-uninitialized;-Wno-maybe-uninitialized;-Wno-array-bounds>"
  "$<$<AND:${gnu_like},$<BOOL:${LOGCOV_WERROR}>>:-Werror>")

include(CheckCXXCompilerFlag)
if(LOGCOV_NATIVE)
  check_cxx_compiler_flag(-march=native logcov_has_march_native)
  if(logcov_has_march_native)
    target_compile_options(logcov_settings INTERFACE -march=native)
  endif()
endif()
if(LOGCOV_OPENMP)
  find_package(OpenMP QUIET COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(logcov_settings INTERFACE OpenMP::OpenMP_CXX)
  endif()
endif()
if(LOGCOV_SANITIZE)
  target_compile_options(logcov_settings INTERFACE -fsanitize=${LOGCOV_SANITIZE}
                                                   -fno-sanitize-recover=all)
  target_link_options(logcov_settings INTERFACE -fsanitize=${LOGCOV_SANITIZE})
endif()

# -O3 takes longer to compile, and the kernels are unrolled by hand.
function(logcov_optimize target)
  target_compile_options(${target} PRIVATE "$<$<AND:${gnu_like},$<CONFIG:Release>>:-O2>")
endfunction()

# Compiles a target's own sources without optimization, which halves their compile time. It suits
# code that spends its time in the precompiled kernels.
function(logcov_compile_quickly target)
  target_compile_options(${target} PRIVATE "$<${gnu_like}:-O0>")
endfunction()

# A program on the precompiled templates. Optimized objects come first, so that the linker prefers
# their copies of shared functions. Its sources compile as one unit, which reads Eigen once.
function(logcov_add_program target)
  add_executable(${target} EXCLUDE_FROM_ALL $<TARGET_OBJECTS:logcov_kernels> ${ARGN})
  target_link_libraries(${target} PRIVATE logcov_estimators logcov_common)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  logcov_compile_quickly(${target})
endfunction()

function(logcov_add_example target source)
  logcov_add_program(${target} ${source})
  target_compile_options(${target} PRIVATE
    "$<${gnu_like}:SHELL:-include common/precompiled/estimators.hpp>")
endfunction()
