#pragma once

#include <logcov/estimate/data/dataset.hpp>
#include <logcov/estimate/notice.hpp>
#include <vector>

namespace logcov::detail {

/// A column that is a linear function of others, exactly or nearly.
template <SupportedScalar Scalar>
struct Relation {
  Index column;
  std::vector<Index> parents;
  VectorX<Scalar> coefficients;  ///< Of the parents, in standard deviations.
  Scalar residual;               ///< The share of the column's variance that they leave.
};

/// The columns, of p, that no relation explains.
template <SupportedScalar Scalar>
std::vector<Index> free_columns(Index p, const std::vector<Relation<Scalar>>& relations) {
  std::vector<bool> explained(to_size(p));
  for (const Relation<Scalar>& relation : relations) at(explained, relation.column) = true;
  std::vector<Index> columns = index_range(p);
  std::erase_if(columns, [&explained](Index j) { return at(explained, j); });
  return columns;
}

/// Whether a relation rests on many rows. Two rare indicators can agree by chance, and one row of
/// huge values makes any columns proportional. `outlying` marks such rows.
template <SupportedScalar Scalar>
bool is_established(const Dataset<Scalar>& data, const Relation<Scalar>& relation,
                    const std::vector<bool>& outlying) {
  constexpr Index least_rows = 4;
  const auto standardized = [&data](Index j) -> VectorX<Scalar> {
    return data.values().col(j) / data.deviations()(j);
  };
  VectorX<Scalar> column = standardized(relation.column);
  VectorX<Scalar> residuals = column;
  for (Index k = 0; k < relation.coefficients.size(); ++k)
    residuals -= relation.coefficients(k) * standardized(at(relation.parents, k));

  std::vector<Index> ordinary = index_range(data.rows());
  std::erase_if(ordinary, [&outlying](Index row) { return at(outlying, row); });
  if (2 * std::ssize(ordinary) > data.rows() && std::ssize(ordinary) < data.rows()) {
    const auto spread = [&ordinary](const VectorX<Scalar>& all) {
      return summarize<Scalar>(gather<Scalar>(all, ordinary, {0})).deviation;
    };
    if (3 * spread(residuals) > spread(column)) return false;
  }
  std::nth_element(column.begin(), column.begin() + column.size() / 2, column.end());
  const Index unusual = (column.array() != column(column.size() / 2)).count();
  return unusual >= std::min(least_rows, data.rows() / 2);
}

/// What the columns sum to, which is the same in every row.
template <SupportedScalar Scalar>
std::string constant_sum(const Dataset<Scalar>& data, const Relation<Scalar>& relation) {
  if (!data.has_rows()) return "a constant";
  VectorX<Scalar> sums = data.values().col(relation.column);
  for (const Index parent : relation.parents) sums += data.values().col(parent);
  const auto [mean, deviation] = summarize(sums);
  const Scalar noise =
      deviation + rounding_tolerance<Scalar>() * data.deviations()(relation.column);
  if (std::abs(mean) <= noise) return "0";
  // The roundest number within the noise.
  Scalar step = std::pow(Scalar{10}, std::ceil(std::log10(std::abs(mean))));
  while (step > noise && std::abs(std::round(mean / step) * step - mean) > noise) step /= 10;
  return concatenate(std::round(mean / step) * step);
}

/// It says which of the common forms the relation has: a duplicate, a total or a constant sum.
template <SupportedScalar Scalar>
Notice relation_notice(const Dataset<Scalar>& data, const Relation<Scalar>& relation) {
  Notice notice{.kind = NoticeKind::linear_relation,
                .cause = {},
                .cure = {},
                .columns = {data.source(relation.column)}};
  const Scalar slack = std::sqrt(relation.residual) + Scalar{1} / 1000;
  bool all_one = true;
  bool all_minus_one = true;
  for (Index k = 0; k < relation.coefficients.size(); ++k) {
    const Index parent = at(relation.parents, k);
    notice.columns.push_back(data.source(parent));
    notice.values.push_back(static_cast<double>(relation.coefficients(k)));
    const Scalar slope =
        relation.coefficients(k) * data.deviations()(relation.column) / data.deviations()(parent);
    all_one = all_one && std::abs(slope - 1) < slack;
    all_minus_one = all_minus_one && std::abs(slope + 1) < slack;
  }
  const std::string column = data.names().of_columns({notice.columns.front()});
  const std::string parents =
      data.names().of_columns({notice.columns.begin() + 1, notice.columns.end()});
  if (all_minus_one) {
    std::vector<Index> all = notice.columns;
    std::sort(all.begin(), all.end());
    notice.cause = concatenate(data.names().of_columns(all), " sum to ",
                               constant_sum(data, relation), " in every row");
  } else if (relation.parents.size() == 1) {
    notice.cause = concatenate(column, " duplicates ", parents, all_one ? "" : " in other units");
  } else {
    notice.cause =
        concatenate(column, all_one ? " is the sum of " : " is a linear combination of ", parents);
  }
  if (relation.residual > rounding_tolerance<Scalar>())
    notice.cause += concatenate(" (but for ", briefly(static_cast<double>(relation.residual)),
                                " of its variance)");
  notice.cause += ", so edges and effects that involve them are not identified";
  notice.cure = concatenate("more rows would not help: drop ", column);
  return notice;
}

}  // namespace logcov::detail
