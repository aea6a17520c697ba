#pragma once

#include <algorithm>
#include <logcov/estimate/data/treatment.hpp>
#include <logcov/estimate/notice.hpp>
#include <logcov/estimate/screening/serial_rows.hpp>
#include <optional>
#include <vector>

namespace logcov::detail {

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
  Index newest = 0;
  while (newest < std::ssize(outliers) &&
         at(outliers, std::ssize(outliers) - 1 - newest) == data.rows() - 1 - newest)
    ++newest;
  if (newest >= 3)
    notice.cause += concatenate("; the last ", newest,
                                " rows are all among them, which may be a change of regime");
  return notice;
}

/// The columns of serial rows that are worth under six independent values, as a random walk is.
template <SupportedScalar Scalar>
std::optional<Notice> drift_notice(const Dataset<Scalar>& data) {
  constexpr Index least_rows = 30;
  const std::vector<Index> used = data.used_rows();
  if (std::ssize(used) < least_rows) return {};
  Notice notice{
      NoticeKind::serial_correlation, {}, "take differences or returns, or remove the trend"};
  for (Index j = 0; j < data.cols(); ++j) {
    const double value = autocorrelation(clipped_series(data, used, j), 1);
    if (static_cast<double>(used.size()) * (1 - value) >= 6 * (1 + value)) continue;
    notice.columns.push_back(data.source(j));
    notice.values.push_back(value);
  }
  if (notice.columns.empty()) return {};
  notice.cause = "the level drifts in " + data.names().of_columns(notice.columns) +
                 ", which then have no stable covariance, and make tuning shrink the other "
                 "columns' correlations too";
  return notice;
}

}  // namespace logcov::detail
