#pragma once

#include <algorithm>
#include <logcov/estimate/data/treatment.hpp>
#include <logcov/estimate/notice.hpp>
#include <optional>
#include <vector>

namespace logcov::detail {

/// Pairs of columns with under three rows in common, and columns that are seen in under 20 rows and
/// under a quarter of all.
template <SupportedScalar Scalar>
std::optional<Notice> seldom_observed_notice(const Dataset<Scalar>& data) {
  const std::vector<Index> used = data.used_rows();
  MatrixX<Scalar> seen = gather(data.values(), used, index_range(data.cols()));
  for (Index k = 0; k < seen.size(); ++k) seen(k) = std::isnan(seen(k)) ? 0 : 1;
  const MatrixX<Scalar> together = column_gram(seen);
  const auto is_seldom = [&](Index j) {
    return together(j, j) < 20 && 4 * together(j, j) < static_cast<Scalar>(used.size());
  };
  Notice notice{NoticeKind::seldom_observed,
                {},
                "read nothing into those variances and correlations, or drop such a column"};
  const auto add = [&](Index i, Index j) {
    notice.columns.insert(notice.columns.end(), {data.source(i), data.source(j)});
    notice.values.push_back(static_cast<double>(together(i, j)));
  };
  for (const Index count : {0, 1, 2}) {
    for (Index j = 0; j < data.cols() && count < std::ssize(used); ++j) {
      for (Index i = 0; i < j; ++i) {
        if (together(i, j) == static_cast<Scalar>(count)) add(i, j);
      }
    }
  }
  for (Index j = 0; j < data.cols(); ++j) {
    if (is_seldom(j)) add(j, j);
  }
  if (notice.values.empty()) return {};
  const auto describe = [&](Index k) {
    const Index i = at(notice.columns, 2 * k);
    const Index j = at(notice.columns, 2 * k + 1);
    const double count = at(notice.values, k);
    if (i == j) return concatenate(data.names().of_columns({i}), " has only ", count, " values");
    return concatenate(data.names().of_columns({i, j}), count == 0   ? " are never seen together"
                                                        : count == 1 ? " are seen together once"
                                                                     : " are seen together twice");
  };
  notice.cause = "the gaps leave the data little to say of some entries: " +
                 in_words(std::ssize(notice.values), 4, describe);
  return notice;
}

/// The `outliers` that were left out, and the rows that the tails leave under a hundredth of their
/// weight.
template <SupportedScalar Scalar>
std::optional<Notice> discounted_rows_notice(const Dataset<Scalar>& data,
                                             const std::vector<Index>& outliers) {
  Notice notice{NoticeKind::discounted_rows,
                {},
                "check them for errors; if they are real, the fit describes the other rows, and "
                "Gaussian tails would count them in full",
                outliers,
                {},
                std::vector<double>(outliers.size())};
  const std::vector<double> shares = tail_shares(data);
  for (const Index row : data.used_rows()) {
    if (at(shares, row) >= 0.01) continue;
    notice.rows.push_back(row);
    notice.values.push_back(at(shares, row));
  }
  const Index count = std::ssize(notice.rows);
  if (count == 0) return {};
  notice.cause = concatenate(
      count,
      count == 1 ? " row lies so far from the others that it has"
                 : " rows lie so far from the others that they have",
      count == std::ssize(outliers) ? " no weight: " : " next to no weight: ",
      in_words(count, 4, [&](Index k) { return data.names().row(at(notice.rows, k)); }));
  return notice;
}

}  // namespace logcov::detail
