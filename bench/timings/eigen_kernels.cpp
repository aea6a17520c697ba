#include <logcov/linalg/eigen_functions.hpp>

#include <logcov/compiled/kernels.hpp>

template struct logcov::detail::EigenKernels<double>;
