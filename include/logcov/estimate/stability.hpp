#pragma once

#include <logcov/estimate/estimate.hpp>
#include <logcov/interpret/edges.hpp>
#include <map>
#include <mutex>
#include <tuple>

namespace logcov {

/// How often each edge is selected when the rows are resampled with replacement.
///
/// The setting is tuned once, on all the rows, and then held. The result lists every edge that was
/// ever selected, with the fraction of `replicates` as its weight, most frequent first.
template <Parametrization Model, MatrixOf<typename Model::Scalar> Data>
std::vector<Edge> bootstrap_edges(const Data& X, Index replicates, EstimateOptions options = {}) {
  using Scalar = typename Model::Scalar;
  using How = detail::Thresholding<Model>;
  if (replicates < 1) detail::fail("replicates is ", replicates, ": ask for at least 1");
  const MatrixX<Scalar>& data = X;
  const EstimateOptions outer = options;
  options.progress = {};
  const Setting tuned = estimate<Model>(data, options).record().setting;
  if (!options.edges) options.threshold = tuned.threshold;
  // A resample repeats rows, so it can be singular where the data are not.
  const double ridge = options.ridge.value_or(std::max(tuned.ridge, 1e-4));
  options.ridge = ridge;
  const bool wide = How::is_wide(data.rows(), data.cols(), options);

  std::map<std::tuple<Index, Index, bool>, double> counts;
  std::mutex mutex;
  double done = 0;
  detail::parallel_for(replicates, [&](Index replicate) {
    detail::Random random(options.seed, detail::to_size(replicate) + 1);
    std::vector<Index> rows(detail::to_size(data.rows()));
    for (Index& row : rows) row = random.below(data.rows());
    const detail::TrainingSet<Scalar> set(data, rows, options, wide);
    const auto path = How::path(set, ridge, options);
    const Model model =
        How::model(path.at(detail::setting_on(path, options, tuned), detail::Effort::ranking));
    const std::vector<Edge> selected = edges(detail::make_fit(model, set, {}, options));
    const std::scoped_lock lock(mutex);
    for (const Edge& edge : selected) ++counts[{edge.from, edge.to, edge.directed}];
    detail::report(outer, ++done / static_cast<double>(replicates));
  });
  std::vector<Edge> frequencies;
  frequencies.reserve(counts.size());
  for (const auto& [ends, count] : counts) {
    frequencies.push_back({std::get<0>(ends), std::get<1>(ends),
                           count / static_cast<double>(replicates), std::get<2>(ends)});
  }
  std::stable_sort(frequencies.begin(), frequencies.end(),
                   [](const Edge& a, const Edge& b) { return a.weight > b.weight; });
  return frequencies;
}

}  // namespace logcov
