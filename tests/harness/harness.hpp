#pragma once

#include <functional>
#include <initializer_list>
#include <logcov/support/random.hpp>
#include <string>

#include "harness/catch.hpp"

namespace logcov::testing {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using MatrixXl = MatrixX<long double>;

/// ‖actual − expected‖ / ‖expected‖ in the Frobenius norm, or ‖actual‖ if `expected` is 0. It is
/// infinite for different shapes and NaN if either has one.
double distance(const MatrixXl& actual, const MatrixXl& expected);
double distance(const MatrixXd& actual, const MatrixXd& expected);
double distance(const Eigen::MatrixXf& actual, const Eigen::MatrixXf& expected);

/// The same for any two expressions of one scalar.
template <MatrixExpression A, MatrixExpression B>
double error(const A& actual, const B& expected) {
  return distance(MatrixX<typename A::Scalar>(actual), MatrixX<typename A::Scalar>(expected));
}

/// |actual − expected| / max(1, |expected|).
double gap(long double actual, long double expected);

/// The product by its definition, so that tests do not lean on the kernels that they check.
MatrixXl times(const MatrixXl& a, const MatrixXl& b);
MatrixXd times(const MatrixXd& a, const MatrixXd& b);

/// By Gauss–Jordan elimination in long double.
MatrixXd inverse(const MatrixXd& a);
double log_determinant(const MatrixXd& a);

/// Of the Gaussian with this `precision` from that with covariance `truth`.
double kullback_leibler(const MatrixXd& truth, const MatrixXd& precision);

MatrixXd identity(Index p);
MatrixXd normal(Index rows, Index cols, std::uint64_t seed);

/// With divisor n − 1.
MatrixXd covariance_of(const MatrixXd& X);

/// The sample covariance of 3p + 5 standard normal rows: dense and well-conditioned.
MatrixXd random_covariance(Index p, std::uint64_t seed);

/// Rows in which each variable is 0.6 times the one before it, plus noise, around a mean of 3.
MatrixXd chain_data(Index n, Index p, std::uint64_t seed);

/// Whether `action` throws a `Kind` whose message holds all the `words`. Reports what it saw if
/// not.
bool check_throw(const std::function<void()>& action, bool (*is_kind)(const Error&),
                 std::initializer_list<const char*> words);

template <std::derived_from<Error> Kind>
bool is_a(const Error& thrown) {
  return dynamic_cast<const Kind*>(&thrown) != nullptr;
}

}  // namespace logcov::testing

#define CHECK_REFUSED(expression, Kind, ...) \
  CHECK(check_throw([&] { static_cast<void>(expression); }, is_a<Kind>, {__VA_ARGS__}))
