#pragma once

#include <logcov/estimate/data/column_summary.hpp>
#include <logcov/estimate/data/names.hpp>
#include <logcov/estimate/options.hpp>
#include <logcov/simulate/exact_sample.hpp>
#include <memory>
#include <vector>

namespace logcov::detail {

/// The library's side of `Observations`: checked rows, or a covariance and its number of rows.
/// Copies share the numbers.
template <SupportedScalar Scalar>
class Dataset {
 public:
  using Matrix = MatrixX<Scalar>;
  using Vector = VectorX<Scalar>;

  /// A constant column is refused, unless `given_deviations` has a standard deviation for it. It
  /// then counts as having that, and no covariances.
  explicit Dataset(std::shared_ptr<const Matrix> X, const Vector& given_deviations = {})
      : values_(std::move(X)),
        rows_(values_->rows()),
        deviations_(values_->cols()),
        sources_(index_range(values_->cols())) {
    if (cols() == 0) fail("X has no columns: pass observations in rows and variables in columns");
    if (rows_ < 2) fail("X has ", rows_, " rows, too few for a covariance: pass at least 2");
    require_finite(*values_, "X");
    for (Index j = 0; j < cols(); ++j) {
      Scalar& deviation = deviations_(j) = summarize<Scalar>(values_->col(j)).deviation;
      if (deviation == 0 && given_deviations.size() > 0) deviation = given_deviations(j);
      if (deviation == 0) fail("column ", j, " of X is constant, so it has no variance: drop it");
      if (!std::isfinite(deviation)) fail_variance(j);
    }
  }

  Dataset(const Matrix& covariance, Index rows)
      : values_(std::make_shared<Matrix>(checked_covariance(covariance, "covariance"))),
        root_(std::make_shared<Matrix>(sample_covariance_root(*values_, rows))),
        rows_(rows),
        deviations_(values_->diagonal().cwiseSqrt()),
        sources_(index_range(values_->cols())) {}

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index cols() const { return deviations_.size(); }
  [[nodiscard]] bool has_rows() const { return !root_; }

  /// The rows or, if there are none, the covariance.
  [[nodiscard]] const Matrix& values() const { return *values_; }

  /// Without rows: a matrix whose Gram matrix is the covariance.
  [[nodiscard]] const Matrix& root() const { return *root_; }

  /// The standard deviation of each column, which is positive.
  [[nodiscard]] const Vector& deviations() const { return deviations_; }

  /// The caller's index of a column. It differs after `select`.
  [[nodiscard]] Index source(Index column) const { return at(sources_, column); }

  [[nodiscard]] const Names& names() const { return names_; }

  [[nodiscard]] Dataset with_names(const Names& names) const {
    Dataset named = *this;
    named.names_ = names;
    return named;
  }

  /// These columns alone, listed in increasing order.
  [[nodiscard]] Dataset select(const std::vector<Index>& columns) const {
    Dataset part = *this;
    if (std::ssize(columns) == cols()) return part;
    part.values_ = std::make_shared<Matrix>(
        gather(*values_, has_rows() ? index_range(rows_) : columns, columns));
    if (root_)
      part.root_ = std::make_shared<Matrix>(gather(*root_, columns, index_range(root_->cols())));
    part.deviations_ = gather<Scalar>(deviations_, columns, {0});
    part.sources_.clear();
    for (const Index column : columns) part.sources_.push_back(source(column));
    return part;
  }

  /// Rows for cross-validation to split: the data's own, or seeded Gaussian ones that have exactly
  /// the given covariance. Nothing else may draw rows.
  [[nodiscard]] Dataset for_tuning(const EstimateOptions& options) const {
    Dataset drawn = *this;
    if (has_rows()) return drawn;
    require_sample_memory<Scalar>(rows_, cols(), options.memory_limit,
                                  "fix every setting, so that nothing is tuned");
    drawn.values_ = std::make_shared<Matrix>(rows_with_root(*root_, rows_, options.seed));
    drawn.root_.reset();
    return drawn;
  }

  /// Refuses options that are not valid, or do not suit these data.
  void require_suits(const EstimateOptions& options) const {
    require_valid(options);
    if (!options.order.empty()) require_permutation(options.order, cols());
    for (Index j = 0; j < cols() && !options.standardize; ++j) {
      if (!std::isnormal(deviations_(j) * deviations_(j))) fail_variance(j);
    }
  }

 private:
  [[noreturn]] void fail_variance(Index column) const {
    fail_overflow(concatenate("the variance of column ", source(column), " of X"));
  }

  std::shared_ptr<const Matrix> values_;
  std::shared_ptr<const Matrix> root_;
  Index rows_;
  Vector deviations_;
  std::vector<Index> sources_;
  Names names_;
};

}  // namespace logcov::detail
