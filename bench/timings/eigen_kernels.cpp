#include <logcov/linalg/eigen_functions.hpp>

#include "common/precompiled/kernels.hpp"

template struct logcov::detail::EigenKernels<double>;
