#include "harness/harness.hpp"

#include <cmath>

namespace logcov::testing {
namespace {

/// The inverse, and the logarithm of the determinant's size.
std::pair<MatrixXd, double> eliminate(const MatrixXd& matrix) {
  const Index p = matrix.rows();
  MatrixXl a(p, 2 * p);
  for (Index i = 0; i < p; ++i) {
    for (Index j = 0; j < 2 * p; ++j)
      a(i, j) = j < p ? matrix(i, j) : static_cast<double>(j - p == i);
  }
  long double logarithm = 0;
  for (Index k = 0; k < p; ++k) {
    Index pivot = k;
    for (Index i = k; i < p; ++i) pivot = std::abs(a(i, k)) > std::abs(a(pivot, k)) ? i : pivot;
    const long double divisor = a(pivot, k);
    logarithm += std::log(std::abs(divisor));
    for (Index j = 0; j < 2 * p; ++j) {
      std::swap(a(k, j), a(pivot, j));
      a(k, j) /= divisor;
    }
    for (Index i = 0; i < p; ++i) {
      const long double factor = i == k ? 0 : a(i, k);
      for (Index j = 0; j < 2 * p; ++j) a(i, j) -= factor * a(k, j);
    }
  }
  return {a.rightCols(p).cast<double>(), static_cast<double>(logarithm)};
}

}  // namespace

double distance(const MatrixXl& actual, const MatrixXl& expected) {
  if (actual.rows() != expected.rows() || actual.cols() != expected.cols()) return HUGE_VAL;
  long double squares = 0;
  long double size = 0;
  for (Index k = 0; k < actual.size(); ++k) {
    squares += (actual(k) - expected(k)) * (actual(k) - expected(k));
    size += expected(k) * expected(k);
  }
  return static_cast<double>(std::sqrt(size == 0 ? squares : squares / size));
}

double distance(const MatrixXd& actual, const MatrixXd& expected) {
  return distance(MatrixXl(actual.cast<long double>()), MatrixXl(expected.cast<long double>()));
}

double distance(const Eigen::MatrixXf& actual, const Eigen::MatrixXf& expected) {
  return distance(MatrixXl(actual.cast<long double>()), MatrixXl(expected.cast<long double>()));
}

double gap(long double actual, long double expected) {
  return static_cast<double>(std::abs(actual - expected) / std::max(1.0L, std::abs(expected)));
}

MatrixXl times(const MatrixXl& a, const MatrixXl& b) {
  REQUIRE(a.cols() == b.rows());
  MatrixXl c(a.rows(), b.cols());
  const Index rows = a.rows();
  const Index depth = a.cols();
  const long double* const left = a.data();
  for (Index j = 0; j < b.cols(); ++j) {
    const long double* const right = b.data() + j * depth;
    for (Index i = 0; i < rows; ++i) {
      long double sum = 0;
      for (Index k = 0; k < depth; ++k) sum += left[i + k * rows] * right[k];
      c(i, j) = sum;
    }
  }
  return c;
}

MatrixXd times(const MatrixXd& a, const MatrixXd& b) {
  return times(MatrixXl(a.cast<long double>()), MatrixXl(b.cast<long double>())).cast<double>();
}

MatrixXd inverse(const MatrixXd& a) { return eliminate(a).first; }

double log_determinant(const MatrixXd& a) { return eliminate(a).second; }

double kullback_leibler(const MatrixXd& truth, const MatrixXd& precision) {
  const MatrixXd ratio = times(precision, truth);
  return (ratio.trace() - log_determinant(ratio) - static_cast<double>(truth.rows())) / 2;
}

MatrixXd identity(Index p) { return MatrixXd::Identity(p, p); }

MatrixXd normal(Index rows, Index cols, std::uint64_t seed) {
  return RandomStream(seed).normal_matrix<double>(rows, cols);
}

MatrixXd covariance_of(const MatrixXd& X) {
  MatrixXd centred = X;
  for (Index j = 0; j < X.cols(); ++j) centred.col(j).array() -= X.col(j).mean();
  return times(MatrixXd(centred.transpose()), centred) / static_cast<double>(X.rows() - 1);
}

MatrixXd random_covariance(Index p, std::uint64_t seed) {
  return covariance_of(normal(3 * p + 5, p, seed));
}

MatrixXd chain_data(Index n, Index p, std::uint64_t seed) {
  MatrixXd X = normal(n, p, seed);
  for (Index j = 1; j < p; ++j) X.col(j) += 0.6 * X.col(j - 1);
  return X.array() + 3;
}

bool check_throw(const std::function<void()>& action, bool (*is_kind)(const Error&),
                 std::initializer_list<const char*> words) {
  try {
    action();
  } catch (const Error& thrown) {
    const std::string message = thrown.what();
    UNSCOPED_INFO("it threw: " << message);
    return is_kind(thrown) && std::all_of(words.begin(), words.end(), [&message](const char* word) {
             return message.find(word) != std::string::npos;
           });
  }
  UNSCOPED_INFO("it threw nothing");
  return false;
}

}  // namespace logcov::testing
