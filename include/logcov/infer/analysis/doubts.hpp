#pragma once

#include <cmath>
#include <logcov/estimate/data/moments.hpp>
#include <logcov/estimate/notice.hpp>
#include <logcov/infer/analysis/question.hpp>
#include <optional>

namespace logcov::detail {

/// Refuses data with too few rows for the largest regression.
inline void require_rows_for(const Question& question, double size) {
  const Recursion& recursion = question.recursion;
  Index needed = 0;
  for_each_block(recursion.blocks, [&](Index first, Index count) {
    needed = std::max(needed, recursion.most_parents(first) + count + 2);
  });
  if (size >= static_cast<double>(needed)) return;
  fail(recursion.is_saturated() ? "the full regressions" : "these regressions",
       " do not exist: they need ", needed, " rows, and the sample size is ", briefly(size),
       "; give a sparse graph or a greatest lag on a directed scale, or use stability selection");
}

/// Whether the directions of the residuals are clearly not uniform, as they are under any Student's
/// t. Independent errors with heavy tails of their own point along the axes.
template <SupportedScalar Scalar>
bool has_separate_tails(const Dataset<Scalar>& data, const Moments<Scalar>& moments,
                        const MatrixX<Scalar>& whitener) {
  const std::vector<Index> rows = data.used_rows();
  const MatrixX<Scalar> residuals =
      product(whitener, moments.frame().observations(data.values(), rows));
  double fourth = 0;
  double count = 0;
  for (Index i = 0; i < residuals.cols(); ++i) {
    const Scalar length = residuals.col(i).squaredNorm();
    if (!(length > 0)) continue;
    fourth += static_cast<double>((residuals.col(i).cwiseAbs2() / length).squaredNorm());
    ++count;
  }
  const auto p = static_cast<double>(residuals.rows());
  const double excess = fourth / count * (p + 2) / 3 - 1;
  // The standard error of that ratio is below √(8 / 3 n p).
  return excess > std::max(0.1, 3 * std::sqrt(8 / (3 * count * p)));
}

inline Notice rough_errors_notice(std::string cause, std::string cure) {
  return {NoticeKind::rough_errors, std::move(cause), std::move(cure)};
}

/// A notice if a logarithm of too many variables for the rows is tested.
inline std::optional<Notice> few_rows_notice(const Question& question, double size) {
  const Recursion& recursion = question.recursion;
  bool is_crowded = !question.effect && size < 3 * static_cast<double>(recursion.size());
  for_each_block(recursion.blocks, [&](Index first, Index count) {
    is_crowded =
        is_crowded || (count > 1 && size - static_cast<double>(recursion.most_parents(first)) <
                                        2.5 * static_cast<double>(count));
  });
  if (!is_crowded) return {};
  return rough_errors_notice(
      "with under three rows for each variable these coefficients are biased, and their intervals "
      "may cover less often than they should",
      "use fewer variables, or the effects of Sigma_ltu");
}

}  // namespace logcov::detail
