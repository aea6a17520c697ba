#pragma once

#include <algorithm>
#include <logcov/estimate/duplicates.hpp>
#include <logcov/estimate/method.hpp>
#include <string>
#include <vector>

namespace logcov {

/// How one estimator did.
template <SupportedScalar Scalar>
struct ComparisonRow {
  std::string name;  ///< The method's, with "(raw)" if not standardized; or "blend of A and B".
  std::optional<Method> method;  ///< Empty for the blend.
  bool standardized = true;
  /// Mean held-out log-likelihood for each row and variable: −∞ if the estimator failed.
  double log_likelihood = -detail::infinity<double>;
  double standard_error = 0;  ///< Of its difference from the winner's, paired by row.
  std::optional<AnyFit<Scalar>>
      fit{};              ///< To all rows, without the duplicates. It has the parameter count.
  std::string failure{};  ///< Why there is no score, if there is none.
};

template <SupportedScalar Scalar>
struct Comparison {
  std::vector<ComparisonRow<Scalar>> rows;  ///< The winner, then the others by score.
  /// Columns left out of the ranking, where one of them would outweigh all else.
  std::vector<NearDuplicate> duplicates;
  /// The winner, on all rows and columns. Unless the data are wide, each duplicate is added as a
  /// regression on its original, which makes the model a `MatrixCovariance`.
  AnyFit<Scalar> best;
};

namespace detail {

/// Fresh folds, not those that tuned the methods.
inline std::vector<Split> comparison_splits(Index n, const EstimateOptions& options) {
  return make_splits(n, {.folds = options.folds, .seed = options.seed + 1});
}

template <SupportedScalar Scalar>
MatrixX<Scalar> training_rows(const MatrixX<Scalar>& X, const Split& split) {
  MatrixX<Scalar> rows = gather(X, split.training, index_range(X.cols()));
  for (Index j = 0; j < X.cols(); ++j) {
    if (summarize<Scalar>(rows.col(j)).deviation > 0) continue;
    rows.col(j) += stand_in_noise(rows.rows(), j, summarize<Scalar>(X.col(j)).deviation);
  }
  return rows;
}

/// The mean of two precisions. The log-likelihood is concave in the precision, so it scores at
/// least the mean of their scores.
template <SupportedScalar Scalar>
AnyFit<Scalar> blend(const AnyFit<Scalar>& a, const AnyFit<Scalar>& b) {
  const MatrixX<Scalar> precision =
      a.scales().asDiagonal() * (a.precision() + b.precision()) * a.scales().asDiagonal();
  return {
      AnyModel<Scalar>(MatrixCovariance<Scalar>::from_precision(MatrixX<Scalar>(precision / 2))),
      a.mean(),
      a.scales(),
      {},
      {.rows = a.record().rows, .converged = a.converged() && b.converged()}};
}

/// The options of a row's method: at its tuned setting, once it has one.
template <SupportedScalar Scalar>
EstimateOptions options_for(const ComparisonRow<Scalar>& row, EstimateOptions own) {
  own.standardize = row.standardized;
  own.progress = {};
  if (!row.fit) return own;
  const Setting& setting = row.fit->record().setting;
  own.edges.reset();
  own.threshold = setting.threshold;
  own.block_threshold = setting.block_threshold;
  own.penalty = setting.penalty;
  own.rule = setting.rule;
  if (std::isfinite(setting.ridge)) own.ridge = setting.ridge;
  return own;
}

template <SupportedScalar Scalar>
class Contest {
 public:
  using Row = ComparisonRow<Scalar>;

  Contest(MatrixX<Scalar> X, EstimateOptions options)
      : X_(std::move(X)),
        options_(std::move(options)),
        splits_(comparison_splits(X_.rows(), options_)),
        wide_(looks_wide(X_.rows(), X_.cols(), options_)) {}

  std::vector<Row> run(const std::vector<Method>& methods) && {
    const std::vector<Row> rows = line_up(methods);
    for (const Row& row : rows) {
      report(options_, static_cast<double>(entries_.size()) / static_cast<double>(rows.size() + 1));
      enter(row);
    }
    if (!wide_) enter_blend();
    return ranking();
  }

 private:
  struct Entrant {
    Row row;
    Eigen::VectorXd scores;  ///< Of each held-out row.
  };

  /// Why a method takes part only if it is asked for, or null.
  [[nodiscard]] const char* too_slow(Method method) const {
    if ((method == Method::pd_penalized || method == Method::ltu_penalized) && X_.cols() > 100) {
      return "left out above 100 variables, where it takes longer than all the others";
    }
    const bool cubic = method == Method::graphical_lasso ||
                       method == Method::thresholded_covariance ||
                       method == Method::thresholded_precision;
    return wide_ && cubic ? "left out for wide data, since tuning it takes dense matrices"
                          : nullptr;
  }

  [[nodiscard]] std::vector<Row> line_up(const std::vector<Method>& methods) const {
    const VectorX<Scalar> deviations = TrainingSet<Scalar>(X_, {}, true).frame().scales;
    const bool units_differ = deviations.maxCoeff() > deviations.minCoeff() * 5 / 4;
    std::vector<Row> rows;
    for (const Method method : methods.empty() ? all_methods() : methods) {
      const std::string name(method_name(method));
      if (const char* const reason = methods.empty() ? too_slow(method) : nullptr) {
        rows.push_back({.name = name, .method = method, .failure = reason});
        continue;
      }
      if (method == Method::bt && options_.blocks.empty()) continue;
      const bool invariant =
          method == Method::sample_covariance || method == Method::ridge_covariance;
      if (options_.standardize || invariant) rows.push_back({name, method, true});
      if (!invariant && (!options_.standardize || (units_differ && !wide_)))
        rows.push_back({name + " (raw)", method, false});
    }
    return rows;
  }

  /// A row's method, at its tuned setting, on the training rows of a fold.
  [[nodiscard]] AnyFit<Scalar> refit(const Row& row, const Split& split) const {
    return run_method(training_rows(X_, split), row.method.value(), options_for(row, options_));
  }

  void score(Entrant& entrant, const std::function<AnyFit<Scalar>(const Split&)>& fit_fold) const {
    std::vector<Index> starts{0};
    for (const Split& split : splits_) starts.push_back(starts.back() + std::ssize(split.held_out));
    entrant.scores.resize(starts.back());
    parallel_for(std::ssize(splits_), [&](Index k) {
      const Split& split = at(splits_, k);
      const AnyFit<Scalar> fit = fit_fold(split);
      const VectorX<Scalar> distances =
          fit.squared_mahalanobis(gather(X_, split.held_out, index_range(X_.cols())));
      const Scalar logarithm = fit.log_determinant();
      for (Index i = 0; i < distances.size(); ++i) {
        const double deviance =
            static_cast<double>(distances(i) + logarithm) / static_cast<double>(X_.cols());
        entrant.scores(at(starts, k) + i) = -(deviance + std::log(2 * std::numbers::pi)) / 2;
      }
    });
    if (!entrant.row.fit->is_positive_definite())
      fail<NotPositiveDefinite>("its fit to all rows is not positive definite");
    entrant.row.log_likelihood = entrant.scores.mean();
  }

  void enter(const Row& row) {
    Entrant& entrant = entries_.emplace_back(Entrant{row, {}});
    if (!row.failure.empty()) return;
    const Method method = row.method.value();
    try {
      entrant.row.fit = run_method(X_, method, options_for(row, options_));
      score(entrant, [&](const Split& split) { return refit(entrant.row, split); });
    } catch (const Error& error) {
      entrant.row.failure = error.what();
    }
  }

  /// The best log scale with the best baseline.
  void enter_blend() {
    sort();
    const auto best = [this](bool log_scale) {
      return std::find_if(entries_.begin(), entries_.end(), [log_scale](const Entrant& entrant) {
        return entrant.row.failure.empty() && is_log_scale(entrant.row.method.value()) == log_scale;
      });
    };
    if (best(true) == entries_.end() || best(false) == entries_.end()) return;
    const Row a = best(true)->row;
    const Row b = best(false)->row;
    Entrant& entrant = entries_.emplace_back(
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
    std::stable_sort(entries_.begin(), entries_.end(), [](const Entrant& a, const Entrant& b) {
      return std::round(a.row.log_likelihood * 1e9) > std::round(b.row.log_likelihood * 1e9);
    });
  }

  /// With few rows, the top of many scores is often luck. So plain shrinkage, which has little to
  /// tune, wins unless it is clearly behind.
  void favour_shrinkage() {
    constexpr double clearly = 1.5;  // paired standard errors
    const auto simple = std::find_if(entries_.begin(), entries_.end(), [](const Entrant& entrant) {
      const Row& row = entrant.row;
      return row.failure.empty() && row.standardized &&
             (row.method == Method::ridge_covariance || row.method == Method::ledoit_wolf);
    });
    if (simple == entries_.end()) return;
    const auto [lead, error] = mean_and_error(entries_[0].scores - simple->scores);
    if (lead <= clearly * error) std::rotate(entries_.begin(), simple, simple + 1);
  }

  std::vector<Row> ranking() {
    sort();
    favour_shrinkage();
    if (entries_.empty())
      fail("there is no method to compare: list at least one, and give blocks for bt");
    if (!entries_[0].row.failure.empty())
      fail<NumericalError>("every method failed; the first: ", entries_[0].row.failure);
    std::vector<Row> rows;
    for (Entrant& entrant : entries_) {
      if (entrant.row.failure.empty())
        entrant.row.standard_error = mean_and_error(entrant.scores - entries_[0].scores).second;
      rows.push_back(std::move(entrant.row));
    }
    return rows;
  }

  MatrixX<Scalar> X_;
  EstimateOptions options_;
  std::vector<Split> splits_;
  bool wide_;
  std::vector<Entrant> entries_;
};

template <SupportedScalar Scalar>
Comparison<Scalar> compare(const MatrixX<Scalar>& X, const EstimateOptions& options,
                           const std::vector<Method>& methods) {
  require_data(X, options);
  std::vector<NearDuplicate> duplicates = near_duplicates(X);
  std::vector<ComparisonRow<Scalar>> rows =
      Contest<Scalar>(gather(X, index_range(X.rows()), distinct_columns(X.cols(), duplicates)),
                      without_duplicates(options, X.cols(), duplicates))
          .run(methods);
  AnyFit<Scalar> best = rows[0].fit.value();
  if (!duplicates.empty()) {
    // A wide fit has a ridge, which copes with the duplicates, and must not become a dense matrix.
    best = looks_wide(X.rows(), X.cols(), options)
               ? run_method(X, rows[0].method.value(), options_for(rows[0], options))
               : with_duplicates(best, X, duplicates);
  }
  report(options, 1);
  return {std::move(rows), std::move(duplicates), std::move(best)};
}

}  // namespace detail

/// Ranks every scale and baseline by held-out log-likelihood.
///
/// Each method is tuned, on standardized and on raw data where the columns' units differ. All are
/// then scored at their tuned settings on the same fresh folds. One more entrant blends the
/// precisions of the best log scale and the best baseline. The top score wins, unless the ridge
/// or Ledoit–Wolf is within 1.5 standard errors of it.
///
/// Without a list of `methods`, all take part, except `bt` without blocks, the penalized scales
/// above 100 variables, and for wide data the baselines that need dense matrices.
template <MatrixExpression Data>
Comparison<typename Data::Scalar> compare_scales(const Data& X, const EstimateOptions& options = {},
                                                 const std::vector<Method>& methods = {}) {
  return detail::compare<typename Data::Scalar>(X, options, methods);
}

/// The winner of `compare_scales`, fitted to all the data. It need not be a log scale.
template <MatrixExpression Data>
AnyFit<typename Data::Scalar> estimate_best(const Data& X, const EstimateOptions& options = {}) {
  return compare_scales(X, options).best;
}

}  // namespace logcov
