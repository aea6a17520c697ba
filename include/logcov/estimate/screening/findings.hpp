#pragma once

#include <logcov/estimate/screening/near_duplicates.hpp>
#include <logcov/estimate/screening/outlying_cells.hpp>
#include <logcov/estimate/screening/relation_finder.hpp>
#include <vector>

namespace logcov::detail {

/// What a look at the data finds, before any estimator runs.
template <SupportedScalar Scalar>
struct Findings {
  std::vector<Relation<Scalar>> relations{};  ///< Whose columns must not steer the estimator.
  std::vector<Notice> notices{};
};

/// `moments` are of all of `data`.
template <SupportedScalar Scalar>
Findings<Scalar> screen(const Dataset<Scalar>& data, const Moments<Scalar>& moments) {
  Findings<Scalar> found;
  std::vector<Relation<Scalar>> named;
  if (data.rows() > data.cols()) {
    named = found.relations = RelationFinder<Scalar>(data, moments).relations();
  } else {
    // Every column is a combination of the others, and the ridge that this needs copes with
    // duplicates too. They are only named.
    named = near_duplicates(data, exact_variance<Scalar>);
  }
  for (const Relation<Scalar>& relation : named)
    found.notices.push_back(relation_notice(data, relation));
  if (std::optional<Notice> outliers = outlying_cells_notice(data))
    found.notices.push_back(std::move(*outliers));
  return found;
}

}  // namespace logcov::detail
