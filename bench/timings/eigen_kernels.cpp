#include <logcov/linalg/eigen_functions.hpp>

#include <logcov/linalg/compiled/kernels.hpp>

template struct logcov::detail::EigenKernels<double>;
