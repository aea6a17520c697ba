#pragma once

#include <algorithm>

#include <logcov/logcov.hpp>
#include "common/data.hpp"
#include "harness/harness.hpp"

// What the tests of estimators share.

namespace logcov::testing {

inline MatrixXd marks() { return app::to_matrix(app::bundled_table("marks.csv")); }

inline MatrixXd fixture(const std::string& name) {
  return app::to_matrix(app::parse_table(app::read_file(LOGCOV_FIXTURE_DIR "/" + name + ".csv")));
}

inline double correlation(const MatrixXd& S, Index i, Index j) {
  return S(i, j) / std::sqrt(S(i, i) * S(j, j));
}

/// One common factor with this loading on every column, plus unit noise.
inline MatrixXd one_factor(Index n, Index p, double loading, std::uint64_t seed) {
  return normal(n, p, seed).colwise() + loading * normal(n, 1, seed + 1000).col(0);
}

inline MatrixXd with_column(const MatrixXd& X, Index place, const VectorXd& column) {
  MatrixXd wider(X.rows(), X.cols() + 1);
  wider << X.leftCols(place), column, X.rightCols(X.cols() - place);
  return wider;
}

/// Each cell is missing with this probability.
inline MatrixXd with_random_gaps(MatrixXd X, double share, std::uint64_t seed) {
  RandomStream random(seed);
  for (Index k = 0; k < X.size(); ++k) {
    if (random.uniform() < share) X(k) = NAN;
  }
  return X;
}

/// Gaussian rows of mean 0, made Student's t.
inline MatrixXd with_student_tails(MatrixXd X, double degrees, std::uint64_t seed) {
  RandomStream random(seed, 1);
  for (Index i = 0; i < X.rows(); ++i) X.row(i) *= std::sqrt(degrees / random.chi_squared(degrees));
  return X;
}

/// Each column becomes an autoregression with this autocorrelation, and keeps its variance.
inline MatrixXd with_memory(MatrixXd X, double memory) {
  for (Index i = 1; i < X.rows(); ++i)
    X.row(i) = memory * X.row(i - 1) + std::sqrt(1 - memory * memory) * X.row(i);
  return X;
}

inline std::vector<Notice> of_kind(std::vector<Notice> notices, NoticeKind kind) {
  std::erase_if(notices, [kind](const Notice& notice) { return notice.kind != kind; });
  return notices;
}

inline bool says(const Notice& notice, const std::string& words) {
  return notice.message().find(words) != std::string::npos;
}

}  // namespace logcov::testing
