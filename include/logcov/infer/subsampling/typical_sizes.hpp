#pragma once

#include <cmath>
#include <limits>
#include <logcov/support/types.hpp>
#include <utility>

namespace logcov::detail {

/// How large each entry below the diagonal of some p × p matrices typically is.
///
/// The logarithm of an entry's size is taken to be a term for its row plus one for its column, and
/// those are fitted by least squares. That takes O(p) memory, and absorbs any units.
class TypicalSizes {
 public:
  explicit TypicalSizes(Index p)
      : row_sums_(Eigen::VectorXd::Zero(p)), column_sums_(Eigen::VectorXd::Zero(p)) {}

  /// Each entry of a matrix is added once, with the `share` that the matrix has among all.
  void add(Index row, Index column, double entry, double share) {
    const double logarithm = share * std::log(std::abs(entry) + std::numeric_limits<double>::min());
    row_sums_(row) += logarithm;
    column_sums_(column) += logarithm;
  }

  void add(const TypicalSizes& other) {
    row_sums_ += other.row_sums_;
    column_sums_ += other.column_sums_;
  }

  /// The typical size of entry (i, j) is first(i) · second(j).
  [[nodiscard]] std::pair<Eigen::VectorXd, Eigen::VectorXd> factors() const {
    // Rows and columns are fitted in turn, and each sweep leaves at most a quarter of the error.
    constexpr int sweeps = 30;
    const Index p = row_sums_.size();
    Eigen::VectorXd rows = Eigen::VectorXd::Zero(p);
    Eigen::VectorXd columns = Eigen::VectorXd::Zero(p);
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      double below = 0;
      for (Index j = p - 2; j >= 0; --j) {
        below += rows(j + 1);
        columns(j) = (column_sums_(j) - below) / static_cast<double>(p - 1 - j);
      }
      double before = 0;
      for (Index i = 1; i < p; ++i) {
        before += columns(i - 1);
        rows(i) = (row_sums_(i) - before) / static_cast<double>(i);
      }
    }
    return {exponentials(rows), exponentials(columns)};
  }

 private:
  Eigen::VectorXd row_sums_;
  Eigen::VectorXd column_sums_;
};

}  // namespace logcov::detail
