#pragma once

#include <algorithm>
#include <logcov/estimate/data/dataset.hpp>
#include <logcov/estimate/notice.hpp>
#include <optional>
#include <vector>

namespace logcov::detail {

/// The rows, numbered so that copies of one share a number.
struct RowGroups {
  Index count;
  std::vector<Index> of_row;
};

/// Finds copies of rows where they would mislead: with at most three distinct rows for each column,
/// a model can learn a row by heart. Otherwise each row is a group. So is each copy of a row that
/// fills over a tenth of the table, for that is a common value and not a repeat. `data` has rows.
template <SupportedScalar Scalar>
RowGroups repeated_rows(const Dataset<Scalar>& data) {
  constexpr Index least_groups = 6;
  const Index n = data.rows();
  const MatrixX<Scalar>& X = data.values();
  RowGroups apart{n, index_range(n)};
  const auto is_copy = [&X](Index a, Index b) {
    Index j = 0;
    while (j < X.cols() && X(a, j) == X(b, j)) ++j;
    return j == X.cols();
  };
  std::vector<std::vector<Index>> copies;
  for (Index row = 0; row < n; ++row) {
    const auto own =
        std::find_if(copies.begin(), copies.end(),
                     [&](const std::vector<Index>& rows) { return is_copy(rows.front(), row); });
    (own == copies.end() ? copies.emplace_back() : *own).push_back(row);
    if (std::ssize(copies) > 3 * X.cols()) return apart;
  }
  RowGroups groups{0, apart.of_row};
  for (const std::vector<Index>& rows : copies) {
    const bool common = std::ssize(rows) > std::max<Index>(n / 10, 2);
    for (const Index row : rows) at(groups.of_row, row) = common ? groups.count++ : groups.count;
    if (!common) ++groups.count;
  }
  return groups.count < least_groups || groups.count == n ? apart : groups;
}

template <SupportedScalar Scalar>
std::optional<Notice> repeated_rows_notice(const Dataset<Scalar>& data) {
  constexpr Index least_columns = 10;  // with fewer, discrete rows can be equal by chance
  if (!data.has_rows() || data.cols() < least_columns) return {};
  const RowGroups groups = repeated_rows(data);
  if (groups.count == data.rows()) return {};
  Notice notice{
      NoticeKind::repeated_rows, {}, "drop the copies, unless they are separate observations"};
  std::vector<bool> seen(to_size(groups.count));
  for (Index row = 0; row < data.rows(); ++row) {
    if (at(seen, at(groups.of_row, row))) notice.rows.push_back(row);
    at(seen, at(groups.of_row, row)) = true;
  }
  const auto row_name = [&](Index k) { return data.names().row(at(notice.rows, k)); };
  notice.cause = concatenate("only ", groups.count, " of the ", data.rows(),
                             " rows are distinct, and these repeat earlier ones: ",
                             in_words(std::ssize(notice.rows), 4, row_name));
  return notice;
}

}  // namespace logcov::detail
