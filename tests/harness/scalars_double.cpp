#include "harness/scalars.hpp"

template struct logcov::detail::EigenKernels<double>;
