#pragma once

#include <algorithm>
#include <functional>
#include <logcov/estimate/comparison/row.hpp>
#include <vector>

namespace logcov::detail {

/// Fresh folds, not those that tuned the methods. Serial ones have no seed, so there is one more.
template <SupportedScalar Scalar>
std::vector<Split> comparison_splits(const Dataset<Scalar>& data, const EstimateOptions& options) {
  return make_splits(
      data, {.folds = options.folds + (data.model().serial ? 1 : 0), .seed = options.seed + 1});
}

/// The mean of two precisions, in the frame of the first. The log-likelihood is concave in the
/// precision, so it scores at least the mean of their scores.
template <SupportedScalar Scalar>
AnyFit<Scalar> blend(const AnyFit<Scalar>& a, const AnyFit<Scalar>& b) {
  const MatrixX<Scalar> precision =
      a.scales().asDiagonal() * (a.precision() + b.precision()) * a.scales().asDiagonal();
  // The first's notices, and the second's other kinds.
  std::vector<Notice> notices = a.notices();
  for (const Notice& notice : b.notices()) {
    const auto is_alike = [&notice](const Notice& other) { return other.kind == notice.kind; };
    if (std::none_of(notices.begin(), notices.end(), is_alike)) notices.push_back(notice);
  }
  for (Notice& notice : notices) {
    if (notice.rows.empty() && notice.columns.empty())
      notice.cause = "in one half of the blend, " + notice.cause;
  }
  return {AnyModel<Scalar>(MatrixCovariance<Scalar>::from_precision(
              MatrixX<Scalar>(gather(precision, a.order(), a.order()) / 2))),
          a.mean(),
          a.scales(),
          a.order(),
          {.rows = a.record().rows, .converged = a.converged() && b.converged()},
          std::move(notices),
          a.treatment()};
}

/// Tunes some methods, scores them on the same folds, and ranks them.
template <SupportedScalar Scalar>
class Contest {
 public:
  using Row = ComparisonRow<Scalar>;

  /// The data have no relations, and `findings` says so. `wide` is the verdict on the caller's.
  Contest(const Dataset<Scalar>& data, const Findings<Scalar>& findings,
          const EstimateOptions& options, bool wide)
      : data_(data),
        findings_(findings),
        options_(options),
        wide_(wide),
        rows_(data.for_tuning(options)),
        splits_(comparison_splits(rows_, options)) {
    for (const Split& split : splits_)
      deviations_.push_back(Moments<Scalar>(rows_, {}, true, split.training).deviations());
  }

  std::vector<Row> run(const std::vector<Method>& methods) && {
    const std::vector<Row> rows = line_up(methods);
    for (const Row& row : rows) {
      report(options_,
             static_cast<double>(entrants_.size()) / static_cast<double>(rows.size() + 1));
      enter(row);
    }
    if (!wide_) enter_blend();
    return ranking();
  }

 private:
  struct Entrant {
    Row row;
    std::vector<double> scores;  ///< Of each held-out row.
  };

  /// Why a method takes part only if it is asked for, or null.
  [[nodiscard]] const char* too_slow(Method method) const {
    if (has_trait(method, trait::slow) && data_.cols() > 100)
      return "left out above 100 variables, where it takes longer than all the others";
    if (has_trait(method, trait::dense) && wide_)
      return "left out for wide data, since tuning it takes dense matrices";
    return nullptr;
  }

  [[nodiscard]] std::vector<Row> line_up(const std::vector<Method>& methods) const {
    const bool units_differ = data_.deviations().maxCoeff() > data_.deviations().minCoeff() * 5 / 4;
    std::vector<Row> rows;
    for (const Method method : methods.empty() ? all_methods() : methods) {
      const std::string name(method_name(method));
      if (const char* const reason = methods.empty() ? too_slow(method) : nullptr) {
        rows.push_back({.name = name, .method = method, .failure = reason});
        continue;
      }
      if (has_trait(method, trait::blocks) && options_.blocks.empty()) continue;
      const bool invariant = !has_trait(method, trait::units);
      if (options_.standardize || invariant) rows.push_back({name, method, true});
      if (!invariant && (!options_.standardize || (units_differ && !wide_)))
        rows.push_back({name + " (raw)", method, false});
    }
    return rows;
  }

  /// A row's method, at its tuned setting, on the training rows of a fold.
  [[nodiscard]] AnyFit<Scalar> refit(const Row& row, const Split& split) const {
    const Estimator<Scalar> estimator = estimator_of<Scalar>(row.method.value());
    const EstimateOptions options = options_for(row, options_);
    const Setting& setting = row.fit.value().record().setting;
    Prepared<Scalar> prepared(rows_, options, route_of(estimator, data_, options).wide, &findings_,
                              split.training);
    const Fitter<Scalar> fitter(estimator, std::move(prepared), setting.ridge,
                                keep_above(setting.threshold, options));
    return fitter.fit(fitter.solve(setting, Effort::final));
  }

  void score(Entrant& entrant, const std::function<AnyFit<Scalar>(const Split&)>& fit_fold) const {
    const Index p = data_.cols();
    // A fold's fit holds up to twenty dense matrices.
    const ThreadLimit limit(wide_ ? thread_count()
                                  : tasks_that_fit<Scalar>(p, 0, 20, options_.memory_limit));
    const std::vector<FoldScore> folds = parallel_map(std::ssize(splits_), [&](Index k) {
      const AnyFit<Scalar> fit = fit_fold(at(splits_, k));
      return HeldOutRows<Scalar>(rows_, at(splits_, k).held_out,
                                 {fit.mean(), fit.scales(), fit.order()}, at(deviations_, k))
          .score(fit.model());
    });
    if (!entrant.row.fit.value().is_positive_definite())
      fail<NotPositiveDefinite>("its fit to all rows is not positive definite");
    const HeldOutLoss loss(folds, p);
    std::vector<double> weights;
    for (const FoldScore& fold : folds) {
      for (std::size_t i = 0; i < fold.distances.size(); ++i) {
        entrant.scores.push_back(-loss.of_row(fold, i));
        weights.push_back(fold.sizes[i].weight);
      }
    }
    if (!rows_.model().weights.empty())
      entrant.scores = as_equally_weighted(entrant.scores, weights);
    entrant.row.log_likelihood = mean_and_error(entrant.scores).first;
  }

  void enter(const Row& row) {
    Entrant& entrant = entrants_.emplace_back(Entrant{row, {}});
    if (!row.failure.empty()) return;
    try {
      entrant.row.fit = estimate_any(estimator_of<Scalar>(row.method.value()), data_,
                                     options_for(row, options_), &findings_);
      score(entrant, [&](const Split& split) { return refit(entrant.row, split); });
    } catch (const Error& error) {
      entrant.row.failure = error.what();
    }
  }

  /// The best log scale with the best baseline.
  void enter_blend() {
    sort();
    const auto best = [this](bool log_scale) {
      return std::find_if(entrants_.begin(), entrants_.end(), [log_scale](const Entrant& entrant) {
        return entrant.row.failure.empty() && is_log_scale(entrant.row.method.value()) == log_scale;
      });
    };
    if (best(true) == entrants_.end() || best(false) == entrants_.end()) return;
    const Row a = best(true)->row;
    const Row b = best(false)->row;
    Entrant& entrant = entrants_.emplace_back(
        Entrant{{"blend of " + a.name + " and " + b.name, {}, a.standardized}, {}});
    try {
      entrant.row.fit = blend(a.fit.value(), b.fit.value());
      score(entrant, [&](const Split& split) { return blend(refit(a, split), refit(b, split)); });
    } catch (const Error& error) {
      entrant.row.failure = error.what();
    }
  }

  /// Scores that differ by rounding alone keep the order of the methods.
  void sort() {
    std::stable_sort(entrants_.begin(), entrants_.end(), [](const Entrant& a, const Entrant& b) {
      return std::round(a.row.log_likelihood * 1e9) > std::round(b.row.log_likelihood * 1e9);
    });
  }

  /// The mean of a's lead over b in each row, and its standard error.
  [[nodiscard]] std::pair<double, double> lead(const Entrant& a, const Entrant& b) const {
    std::vector<double> differences = a.scores;
    for (std::size_t k = 0; k < differences.size(); ++k) differences[k] -= b.scores[k];
    const auto [mean, error] = mean_and_error(differences);
    return {mean, error * std::sqrt(rows_.model().redundancy)};
  }

  /// With few rows, the top of many scores is often luck. So plain shrinkage, which has little to
  /// tune, wins unless it is clearly behind.
  void favour_shrinkage() {
    constexpr double clearly = 1.5;  // paired standard errors
    const auto simple =
        std::find_if(entrants_.begin(), entrants_.end(), [](const Entrant& entrant) {
          const Row& row = entrant.row;
          return row.failure.empty() && row.standardized && row.method &&
                 has_trait(*row.method, trait::plain);
        });
    if (simple == entrants_.end()) return;
    const auto [behind, error] = lead(entrants_[0], *simple);
    if (behind <= clearly * error) std::rotate(entrants_.begin(), simple, simple + 1);
  }

  std::vector<Row> ranking() {
    sort();
    favour_shrinkage();
    if (entrants_.empty())
      fail("there is no method to compare: list at least one, and give blocks for bt");
    if (!entrants_[0].row.failure.empty())
      fail<NumericalError>("every method failed; the first: ", entrants_[0].row.failure);
    std::vector<Row> rows;
    for (Entrant& entrant : entrants_) {
      if (entrant.row.failure.empty())
        entrant.row.standard_error = lead(entrant, entrants_[0]).second;
      rows.push_back(std::move(entrant.row));
    }
    return rows;
  }

  const Dataset<Scalar>& data_;
  const Findings<Scalar>& findings_;
  const EstimateOptions& options_;
  bool wide_;
  Dataset<Scalar> rows_;  ///< What the splits divide.
  std::vector<Split> splits_;
  std::vector<VectorX<Scalar>> deviations_;  ///< Of each split's training rows.
  std::vector<Entrant> entrants_;
};

}  // namespace logcov::detail
