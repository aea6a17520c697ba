#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <logcov/estimate/grid_search.hpp>
#include <span>
#include <vector>

namespace logcov::detail {

/// What can be thresholded: a matrix made from one training set and ridge.
template <class Path>
concept ThresholdablePath = requires(const Path& path, const Setting& setting) {
  { path.at(setting, Effort::ranking) } -> std::same_as<typename Path::Candidate>;
  { path.floor() } -> SupportedScalar;
  { path.threshold_for(Index{}) } -> SupportedScalar;
  { path.has_blocks() } -> std::same_as<bool>;
  path.magnitudes();
};

/// Thresholds from one that keeps nothing to one that keeps all that the paths hold.
template <ThresholdablePath Path>
std::vector<double> threshold_grid(std::span<const Path> paths, int count) {
  Eigen::MatrixXd levels =
      Eigen::MatrixXd::Zero(std::ssize(paths), 2);  // the largest and the median
  parallel_for(levels.rows(), [&](Index k) {
    auto sizes = at(paths, k).magnitudes();
    if (sizes.empty()) return;
    levels(k, 0) = static_cast<double>(*std::max_element(sizes.begin(), sizes.end()));
    const Index half = std::ssize(sizes) / 2;
    levels(k, 1) = static_cast<double>(budget_threshold(std::move(sizes), half));
  });
  double top = 0;
  double typical = 0;
  double floor = 0;
  for (Index k = 0; k < levels.rows(); ++k) {
    top = std::max(top, levels(k, 0));
    typical += levels(k, 1) / static_cast<double>(levels.rows());
    floor = std::max(floor, static_cast<double>(at(paths, k).floor()));
  }
  // The margins keep the ends of the grid off the coefficients, where rounding would decide.
  constexpr double margin = 1.001;
  if (top <= floor * margin) return {floor * margin};
  if (floor > 0) return geometric_grid(top * margin, floor * margin, count * 2 / 3);
  std::vector<double> grid =
      geometric_grid(top * margin, std::max(typical / 5, top * 1e-6), count - 1);
  grid.push_back(0);
  return grid;
}

/// `setting`, with what follows on this path from the options' `edges` and `block_threshold`.
template <ThresholdablePath Path>
Setting setting_on(const Path& path, const EstimateOptions& options, Setting setting) {
  if (options.edges) setting.threshold = static_cast<double>(path.threshold_for(*options.edges));
  if (path.has_blocks())
    setting.block_threshold = options.block_threshold.value_or(setting.threshold);
  return setting;
}

template <ThresholdablePath Path, SupportedScalar Scalar>
using PathMaker =
    std::function<Path(const TrainingSet<Scalar>&, double ridge, const EstimateOptions&)>;

/// Tunes the ridge, the threshold and its rule together.
///
/// Each ridge costs one logarithm for each fold, which serves every threshold. The ridges are rungs
/// of a ladder: the search starts near p/n and climbs each way until the loss clearly rises. A
/// ridge that is given gets the whole grid of thresholds. Otherwise the first rung gets every other
/// one, and each later rung starts from its neighbour's best.
template <SupportedScalar Scalar, ThresholdablePath Path>
class ThresholdSearch {
 public:
  ThresholdSearch(const MatrixX<Scalar>& X, const EstimateOptions& options, bool wide,
                  PathMaker<Path, Scalar> make_path)
      : options_(options), make_path_(std::move(make_path)), folds_(make_folds(X, options, wide)) {}

  /// Every setting that was tried: from the largest ridge down, and within it the largest
  /// threshold.
  [[nodiscard]] std::vector<TuningPoint> curve() const {
    report(options_, 0);
    if (options_.ridge) return search_at(*options_.ridge, {}).points();
    const TrainingSet<Scalar>& set = folds_.front().training();
    const double guess = static_cast<double>(set.dimension()) / static_cast<double>(set.rows());
    const Index start =
        std::lower_bound(ladder.begin(), ladder.end(), std::min(guess / 2, 1.0)) - ladder.begin();
    std::vector<TuningPoint> curve;
    std::vector<Index> first_best;
    double done = 0;
    for (const Index step : {1, -1}) {
      std::vector<Index> best = first_best;
      for (Index rung = step > 0 ? start : start - 1; rung >= 0 && rung < std::ssize(ladder);
           rung += step) {
        const GridSearch<Scalar> search = try_search_at(at(ladder, rung), best);
        best = search.best_places();
        if (rung == start) first_best = best;
        const std::vector<TuningPoint> points = search.points();
        constexpr double clearly = 1e-4;
        const bool rises = least_loss(points) > least_loss(curve) + clearly;
        curve.insert(step > 0 ? curve.begin() : curve.end(), points.begin(), points.end());
        report(options_, done += (1 - done) / 4);
        if (rises) break;
      }
    }
    return curve;
  }

 private:
  static constexpr std::array<double, 14> ladder{0,    1e-8, 1e-6, 1e-4, 1e-3, 3e-3, 0.01,
                                                 0.03, 0.1,  0.2,  0.5,  1,    3,    10};

  [[nodiscard]] GridSearch<Scalar> try_search_at(double ridge,
                                                 const std::vector<Index>& starts) const {
    try {
      return search_at(ridge, starts);
    } catch (const NotPositiveDefinite&) {
      if (ridge == ladder.back()) throw;
    } catch (const NumericalError&) {
      if (ridge == ladder.back()) throw;
    }
    return {};
  }

  /// The paper's rule fits on a third of the rows, which can be singular where all of them are not.
  [[nodiscard]] Path path_of(const TrainingSet<Scalar>& set, double ridge) const {
    try {
      return make_path_(set, ridge, options_);
    } catch (const NotPositiveDefinite&) {
      if (options_.tuning != TuningRule::spectral || options_.ridge != 0.0) throw;
      return make_path_(set, paper_ridge(set.rows(), set.dimension()), options_);
    }
  }

  /// One row of settings for each rule.
  [[nodiscard]] std::vector<std::vector<Setting>> grid_at(double ridge,
                                                          const std::vector<Path>& paths) const {
    constexpr int grid_size = 18;
    const bool open = !options_.threshold && !options_.edges;
    const std::vector<double> thresholds =
        open ? threshold_grid<Path>(paths, grid_size) : std::vector{options_.threshold.value_or(0)};
    std::vector<std::vector<Setting>> grid;
    for (const ThresholdRule rule :
         {options_.rule.value_or(ThresholdRule::hard), ThresholdRule::soft}) {
      std::vector<Setting>& row = grid.emplace_back();
      for (const double tau : thresholds)
        row.push_back(
            setting_on(paths.front(), options_, {.threshold = tau, .ridge = ridge, .rule = rule}));
      if (!open || options_.rule) break;
    }
    return grid;
  }

  [[nodiscard]] GridSearch<Scalar> search_at(double ridge, const std::vector<Index>& starts) const {
    const Index count = std::ssize(folds_);
    const auto make = [&](Index k) { return path_of(at(folds_, k).training(), ridge); };
    std::vector<Path> paths;
    if (folds_.front().training().is_wide()) {  // each is parallel within
      for (Index k = 0; k < count; ++k) paths.push_back(make(k));
    } else {
      paths = parallel_map(count, make);
    }
    GridSearch<Scalar> search(grid_at(ridge, paths), options_.ridge ? 1 : 2, starts);
    for (std::vector<Setting> settings = search.wanted(); !settings.empty();
         settings = search.wanted()) {
      Eigen::MatrixXd losses(count, std::ssize(settings));
      parallel_for(losses.size(), [&](Index task) {
        const Index k = task % count;
        const Index column = losses.cols() - 1 - task / count;  // the slowest first
        const Path& path = at(paths, k);
        losses(k, column) = at(folds_, k).try_loss([&] {
          return path.at(setting_on(path, options_, at(settings, column)), Effort::ranking);
        });
      });
      search.record(tuning_points(settings, losses));
    }
    return search;
  }

  const EstimateOptions& options_;
  PathMaker<Path, Scalar> make_path_;
  std::vector<Fold<Scalar>> folds_;
};

/// The setting that `options` fix, with what they leave open tuned.
template <ThresholdablePath Path, SupportedScalar Scalar>
FitRecord tune_thresholding(const MatrixX<Scalar>& X, const EstimateOptions& options, bool wide,
                            const PathMaker<Path, Scalar>& make_path) {
  if (options.ridge && (options.threshold || options.edges)) {
    return {.setting = {.threshold = options.threshold.value_or(0),
                        .ridge = *options.ridge,
                        .rule = options.rule.value_or(ThresholdRule::hard)}};
  }
  std::vector<TuningPoint> curve =
      ThresholdSearch<Scalar, Path>(X, options, wide, make_path).curve();
  const Setting best = best_setting<Scalar>(curve);
  return {.setting = best, .tuning_curve = std::move(curve)};
}

/// Tunes, then thresholds the path of all the rows. `finish` turns its candidate into the model.
template <CovarianceModel Model, ThresholdablePath Path, SupportedScalar Scalar>
Fit<Model> fit_thresholded(const MatrixX<Scalar>& X, const EstimateOptions& options, bool wide,
                           const PathMaker<Path, Scalar>& make_path,
                           Model (*finish)(const typename Path::Candidate&)) {
  FitRecord record = tune_thresholding<Path, Scalar>(X, options, wide, make_path);
  EstimateOptions settled = options;
  if (!options.edges) settled.threshold = record.setting.threshold;
  const TrainingSet<Scalar> set(X, options, wide);
  const Path path = make_path(set, record.setting.ridge, settled);
  record.setting = setting_on(path, options, record.setting);
  Model model = finish(path.at(record.setting, Effort::final));
  return make_fit(std::move(model), set, std::move(record), options);
}

}  // namespace logcov::detail
