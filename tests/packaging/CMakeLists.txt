# A user's project, which check.sh copies out of the checkout. ROUTE says how it gets logcov.
cmake_minimum_required(VERSION 3.21)
project(consumer CXX)

if(ROUTE STREQUAL "package")
  find_package(logcov 1.0 REQUIRED)
elseif(ROUTE STREQUAL "subdirectory")
  add_subdirectory(${LOGCOV_LOCATION} logcov)
else()
  include(FetchContent)
  FetchContent_Declare(logcov GIT_REPOSITORY file://${LOGCOV_LOCATION} GIT_TAG ${LOGCOV_COMMIT})
  FetchContent_MakeAvailable(logcov)
endif()

if(CLASHING_NAMES)  # for a parent that builds logcov's programs too
  foreach(name quickstart smoking marks glucose own_optimizer leukemia own_estimator docs_code)
    add_custom_target(${name})
  endforeach()
endif()

add_executable(consumer first.cpp second.cpp)
target_link_libraries(consumer PRIVATE logcov::logcov)

if(DEFINED COMPILED_SOURCE)
  add_executable(quick ${COMPILED_SOURCE})
  target_link_libraries(quick PRIVATE logcov::compiled)
endif()
