add_library(logcov_precompiled STATIC EXCLUDE_FROM_ALL common/precompiled/kernels.cpp
                                                       common/precompiled/models.cpp)
target_link_libraries(logcov_precompiled PUBLIC logcov_settings)
target_compile_options(logcov_precompiled PRIVATE "$<$<AND:${gnu_like},$<CONFIG:Release>>:-O2>")
