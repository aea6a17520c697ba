#pragma once

#include <logcov/estimate/rows/settle.hpp>
#include <logcov/infer/analysis/doubts.hpp>
#include <vector>

namespace logcov::detail {

/// Data that are ready for inference.
template <SupportedScalar Scalar>
struct Sample {
  Dataset<Scalar> data;
  RowModel<Scalar> asked;   ///< Before anything was settled.
  Index muted_columns = 0;  ///< That have no say in the tails' weights.
  VectorX<Scalar> units{};  ///< If not empty, the columns are measured in these.
};

/// Unless the user has chosen, tails are automatic. But beside a column of many ties, which keeps
/// its variance while the others get their scatter, they would distort the effects. Nothing is
/// shrunk, so EM has no ridge.
template <SupportedScalar Scalar>
Sample<Scalar> sample_of(const Dataset<Scalar>& given, const Question& question) {
  require_rows_for(question, static_cast<double>(given.rows()));
  require_dense_memory<Scalar>(given.cols(), 32, question.estimation.memory_limit,
                               "use stability selection");
  given.require_suits(question.estimation);
  if (!given.has_rows()) return {given, given.model()};
  RowModel<Scalar> model = given.model();
  const Index muted = size_of(TailView<Scalar>(given.values(), model, given.used_rows()).muted());
  if (!model.tails_given && !model.ranks && muted == 0) model.tails = Tails::automatic();
  model.has_gap_ridge = false;
  if (model.ranks && !question.estimation.standardize)
    fail("ranks have no units: leave the effects standardized");
  Dataset<Scalar> data = settle(given.with_model(std::move(model)), question.estimation);
  require_rows_for(question, effective_count(data.model().weights_of(data.used_rows())) + 1e-9);
  for (const Notice& notice : data.model().notices) {
    if (notice.kind == NoticeKind::discounted_rows && !notice.columns.empty())
      fail("automatic tails leave out all the rows in which ",
           data.names().of_columns(notice.columns),
           " varies, so nothing is known of its effects: take Gaussian tails, or drop it");
  }
  return {std::move(data), given.model(), muted};
}

/// Whether the tails have weighted or left out any row.
template <SupportedScalar Scalar>
bool has_discounted_rows(const Sample<Scalar>& sample) {
  const RowModel<Scalar>& model = sample.data.model();
  return model.has_heavy_tails() || std::ranges::any_of(model.notices, [](const Notice& notice) {
           return notice.kind == NoticeKind::discounted_rows;
         });
}

/// The standard deviations within two samples, pooled by their sizes.
template <SupportedScalar Scalar>
VectorX<Scalar> pooled_deviations(const Dataset<Scalar>& first, const Dataset<Scalar>& second) {
  const auto share = static_cast<Scalar>((first.size() - 1) / (first.size() + second.size() - 2));
  VectorX<Scalar> pooled = Moments<Scalar>(first, {}, false).deviations();
  const VectorX<Scalar> other = Moments<Scalar>(second, {}, false).deviations();
  for (Index j = 0; j < pooled.size(); ++j)
    pooled(j) = std::hypot(std::sqrt(share) * pooled(j), std::sqrt(1 - share) * other(j));
  return pooled;
}

}  // namespace logcov::detail
