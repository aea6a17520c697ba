# logcov::compiled: the same headers, with their heavy templates instantiated once for double.

option(LOGCOV_NATIVE "Tune logcov::compiled and its users to this processor" ${logcov_has_programs})
option(LOGCOV_OPENMP "Run logcov::compiled and its users on all cores" ${logcov_has_programs})

set(logcov_sources kernels.cpp models.cpp solvers.cpp inference.cpp estimators.cpp)
list(TRANSFORM logcov_sources PREPEND ${CMAKE_CURRENT_LIST_DIR}/)
add_library(logcov_compiled STATIC ${logcov_sources})
add_library(logcov::compiled ALIAS logcov_compiled)
set_target_properties(logcov_compiled PROPERTIES EXPORT_NAME compiled CXX_EXTENSIONS OFF
                      POSITION_INDEPENDENT_CODE ON)
if(NOT LOGCOV_BUILD_COMPILED)
  set_target_properties(logcov_compiled PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
target_compile_definitions(logcov_compiled PUBLIC LOGCOV_COMPILED)

# What must match between the library and its users travels with the target.
add_library(logcov_processor INTERFACE)
set_target_properties(logcov_processor PROPERTIES EXPORT_NAME detail_processor)
target_link_libraries(logcov_compiled PUBLIC logcov logcov_processor)
if(LOGCOV_NATIVE)
  include(CheckCXXCompilerFlag)
  check_cxx_compiler_flag(-march=native logcov_has_march_native)
  if(logcov_has_march_native)
    target_compile_options(logcov_processor INTERFACE -march=native)
  endif()
endif()
set(logcov_needs_openmp 0)
if(LOGCOV_OPENMP)
  find_package(OpenMP QUIET COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(logcov_processor INTERFACE OpenMP::OpenMP_CXX)
    if(LOGCOV_BUILD_COMPILED)
      set(logcov_needs_openmp 1)
    endif()
  endif()
endif()

# -O3 takes longer to compile, and the kernels are unrolled by hand.
set(gnu_like "$<CXX_COMPILER_ID:GNU,Clang,AppleClang>")
function(logcov_optimize target)
  target_compile_options(${target} PRIVATE "$<$<AND:${gnu_like},$<CONFIG:Release,>>:-O2>")
endfunction()
logcov_optimize(logcov_compiled)
