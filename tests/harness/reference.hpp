#pragma once

#include <logcov/support/types.hpp>

/// Matrix functions in twice the precision of long double, by textbook methods that share nothing
/// with the library's.
namespace logcov::testing::reference {

MatrixX<long double> exp(const MatrixX<long double>& a);
MatrixX<long double> log_triangular(const MatrixX<long double>& a);
MatrixX<long double> log_symmetric(const MatrixX<long double>& a);

}  // namespace logcov::testing::reference
