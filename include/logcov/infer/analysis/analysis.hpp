#pragma once

#include <logcov/estimate/data/treatment.hpp>
#include <logcov/estimate/screening/findings.hpp>
#include <logcov/infer/analysis/doubts.hpp>
#include <logcov/infer/analysis/influence.hpp>
#include <logcov/infer/analysis/residual_shape.hpp>
#include <logcov/infer/analysis/sample.hpp>
#include <logcov/infer/errors/formulas.hpp>
#include <logcov/infer/errors/jackknife.hpp>
#include <logcov/infer/errors/path_statistics.hpp>
#include <logcov/infer/table.hpp>
#include <optional>
#include <vector>

namespace logcov::detail {

/// The regressions of some data, and the errors of whatever follows from them.
template <SupportedScalar Scalar>
class Analysis {
 public:
  using Matrix = MatrixX<Scalar>;

  Analysis(const Sample<Scalar>& sample, Question question, const InferOptions& options)
      : question_(std::move(question)),
        level_(options.level),
        data_(sample.data),

        for_tails_(1 + 2 / (data_.model().tails.degrees() +
                            static_cast<double>(data_.cols() - sample.muted_columns))),
        is_standardized_(question_.estimation.standardize && sample.units.size() == 0),
        size_(data_.has_rows() ? effective_count(data_.model().weights_of(data_.used_rows()))
                               : data_.size()),
        moments_(Moments<Scalar>(data_, question_.estimation, false).in_units(sample.units)),
        notices_(notices_for_inference(screen(data_, moments_).notices, question_.recursion)),
        fit_(regressions()) {
    choose_errors(sample, options.errors);
    add_notice(few_rows_notice(question_, size()));
    add_notice(rejected_graph_notice(fit_, size() / data_.model().redundancy));
    if (data_.model().gaps > 0) overlaps_.emplace(data_);
  }

  Analysis(const Analysis&) = delete;
  Analysis& operator=(const Analysis&) = delete;
  ~Analysis() = default;

  [[nodiscard]] const Question& question() const { return question_; }
  [[nodiscard]] const Dataset<Scalar>& data() const { return data_; }
  [[nodiscard]] const Moments<Scalar>& moments() const { return moments_; }
  [[nodiscard]] const Regressions<Scalar>& fit() const { return fit_; }
  [[nodiscard]] const std::vector<Notice>& notices() const { return notices_; }
  [[nodiscard]] bool uses_jackknife() const { return jackknife_.has_value(); }

  [[nodiscard]] EffectTable table(const InferOptions& options) const {
    Tester test(level_);
    const Matrix values = coefficients_of(fit_, question_.effect);
    const Formulas<Scalar> formulas = formulas_for(question_.effect);
    const auto coefficients = [this](const Regressions<Scalar>& fit) {
      return coefficients_of(fit, question_.effect);
    };
    const Variances<Scalar> variances = formulas.variances(values);
    const Matrix by_jackknife = resampled(coefficients, values, options.progress);
    const Matrix& at_zero = variances.at_zero.size() > 0 ? variances.at_zero : variances.whole;
    const std::vector<bool> testable = question_.testable();
    const Index p = values.rows();
    std::vector<TestedEffect> pairs;
    for (Index j = 0; j < p; ++j) {
      stop_if_asked();
      for (Index i = j + 1; i < p; ++i) {
        if (at(testable, j * p + i))
          pairs.push_back(tested(test, i, j, values(i, j), {variances.whole(i, j), at_zero(i, j)},
                                 by_jackknife(i, j), formulas.predictors(i, j)));
      }
    }
    if (options.progress) options.progress(1);
    return {std::move(pairs), level_, options.correction, notices_};
  }

  /// Sums of paths from model variable j to a later block's i.
  [[nodiscard]] std::vector<TestedEffect> path_sums(Index i, Index j,
                                                    const std::vector<PathSum>& sums) const {
    const auto values_of = [&](const Regressions<Scalar>& fit) {
      const PathStatistics<Scalar> paths(fit, i, j);
      Matrix values(size_of(sums), 1);
      for (Index k = 0; k < values.rows(); ++k) values(k) = paths.value(at(sums, k));
      return values;
    };
    const Matrix values = values_of(fit_);
    const Matrix by_jackknife = resampled(values_of, values, {});
    const PathStatistics<Scalar> paths(fit_, i, j);
    Tester test(level_);
    std::vector<TestedEffect> found;
    for (Index k = 0; k < values.rows(); ++k) {
      const bool is_total = at(sums, k).kind == PathSum::Kind::total;
      const Formulas<Scalar> formulas = formulas_for(is_total ? Effect::total : Effect::direct);
      const std::pair<Scalar, Scalar> variances =
          formulas.variance_of(values(k), paths.gradient(at(sums, k)), i, j, is_total);
      found.push_back(
          tested(test, i, j, values(k), variances, by_jackknife(k), formulas.predictors(i, j)));
    }
    return found;
  }

 private:
  [[nodiscard]] Regressions<Scalar> regressions() const {
    try {
      return {moments_.covariance(), question_.recursion};
    } catch (const NotPositiveDefinite& error) {
      fail<NotPositiveDefinite>("the regressions do not exist, since the others determine ",
                                data_.names().of_columns({moments_.source(error.variable())}),
                                ": drop it");
    }
  }

  /// Serial rows lose their worth through the jackknife, and still serve for regressions.
  [[nodiscard]] double size() const { return size_; }

  [[nodiscard]] Formulas<Scalar> formulas_for(std::optional<Effect> effect) const {
    return {fit_, effect, size(), is_standardized_};
  }

  void choose_errors(const Sample<Scalar>& sample, ErrorMethod asked) {
    const RowModel<Scalar>& given = sample.asked;
    const RowModel<Scalar>& model = data_.model();
    const std::vector<double> weights =
        data_.has_rows() ? given.weights_of(data_.used_rows()) : std::vector<double>{1};
    const bool is_needed =
        model.gaps > 0 || model.serial || std::ranges::min(weights) < std::ranges::max(weights);
    if (asked == ErrorMethod::formulas && is_needed)
      fail(
          "the formulas do not hold for gaps, weights or serial rows: leave the errors to the "
          "jackknife");
    if (asked == ErrorMethod::jackknife && !data_.has_rows())
      fail("a covariance has no rows to leave out: use the formulas");
    bool is_irregular = false;
    if (data_.has_rows() && model.gaps == 0) {
      const ResidualShape<Scalar> shape(data_, moments_, fit_, for_tails_);
      const auto move = shape.moved_effect();
      if (move)
        add_notice(moved_effect_notice(
            data_.names(), {moments_.source(move->from), moments_.source(move->to)}, move->errors));
      // The formulas for Student's t take the weights to come from every column.
      is_irregular =
          move || shape.is_irregular() || (model.has_heavy_tails() && sample.muted_columns > 0);
      add_notice(Influence<Scalar>(data_, moments_, size()).notice());
    }

    // A user who asks for Gaussian tails gets least squares.
    const bool is_least_squares =
        given.tails_given && !given.tails.is_automatic() && !model.has_heavy_tails();
    const auto p = static_cast<double>(data_.cols());
    const double work = (size() + p) * p * p;
    // Among twenty columns, a row's weight hardly answers to any one coefficient.
    const bool holds_tails =
        work > 2e7 && model.has_heavy_tails() && data_.cols() - sample.muted_columns >= 20;
    // Either way, a few seconds.
    const bool is_quick = model.has_heavy_tails() && !holds_tails ? work <= 2e7 : p <= 500;
    const bool is_chosen =
        asked == ErrorMethod::automatic && is_irregular && is_quick && !is_least_squares;
    if (!is_needed && !is_chosen && asked != ErrorMethod::jackknife) {
      if (is_irregular)
        add_notice(Notice{NoticeKind::irregular_residuals,
                          "the residuals have heavy tails of their own, or uneven variances, so "
                          "the formulas' errors may be too small, and many selected edges false",
                          "the jackknife, which takes longer, does not depend on that"});
      return;
    }
    jackknife_.emplace(data_, question_.estimation.seed);
    if (holds_tails) jackknife_->hold_tails(for_tails_);
    if (model.serial && jackknife_->stretches() < Jackknife<Scalar>::least_serial_groups) {
      add_notice(rough_errors_notice(
          "the series are short beside their memory, so the errors are likely too small",
          "use longer series, or their differences"));
    }
  }

  void add_notice(std::optional<Notice> notice) {
    if (notice) notices_.push_back(std::move(*notice));
  }

  /// The jackknife's variances, or zeros if it is not used.
  [[nodiscard]] Matrix resampled(const std::function<Matrix(const Regressions<Scalar>&)>& statistic,
                                 const Matrix& values,
                                 const std::function<void(double)>& progress) const {
    if (!jackknife_) return Matrix::Zero(values.rows(), values.cols());

    try {
      return jackknife_->variances(
          [&](Matrix S) {
            const VectorX<Scalar> factors = S.diagonal().cwiseSqrt().cwiseInverse();
            if (is_standardized_) S = rescaled(std::move(S), factors);
            return statistic({std::move(S), question_.recursion});
          },
          values, moments_, {.progress = progress});
    } catch (const NotPositiveDefinite&) {
      fail<NotPositiveDefinite>(
          "the regressions do not exist without some of the rows, so they have no standard "
          "errors: ",
          "drop the columns that are seldom seen or seldom vary, or use fewer");
    }
  }

  /// From the Gaussian formulas' whole variance and that at 0, and the jackknife's if it is used.
  [[nodiscard]] TestedEffect tested(Tester& test, Index i, Index j, Scalar value,
                                    std::pair<Scalar, Scalar> variances, Scalar by_jackknife,
                                    Index predictors) const {
    const double residual_degrees = std::floor(size() - 1 - static_cast<double>(predictors) + 1e-9);
    // A pair is known no better than from the rows that have both its cells.
    const double in_common =
        overlaps_ ? std::max(overlaps_->count(moments_.source(i), moments_.source(j)), 3.0)
                  : size();

    const auto error_of = [&](Scalar by_formula) {
      const double variance =
          for_tails_ * (size() - 1) / (in_common - 1) * static_cast<double>(by_formula);
      return std::sqrt(jackknife_
                           ? jackknife_->calibrated(static_cast<double>(by_jackknife), variance,
                                                    residual_degrees / (size() - 1))
                           : variance);
    };
    const double degrees = jackknife_ ? std::min({jackknife_->degrees_of_freedom(),
                                                  residual_degrees, std::round(in_common) - 2})
                                      : residual_degrees;
    return test({.from = moments_.source(j),
                 .to = moments_.source(i),
                 .directed = j < at(question_.recursion.firsts, i),
                 .estimate = static_cast<double>(value),
                 .standard_error = error_of(variances.first),
                 .degrees_of_freedom = std::max(degrees, 1.0)},
                error_of(variances.second), bound_of(static_cast<double>(value), variances));
  }

  /// A correlation r has the whole variance (1 − r²) times that at 0. A standardized effect whose
  /// variance falls so is treated as a multiple of a correlation. That multiple is at least what
  /// the effect would be without any residual.
  [[nodiscard]] double bound_of(double value, std::pair<Scalar, Scalar> variances) const {
    const auto at_zero = static_cast<double>(variances.second);
    const double fall = 1 - static_cast<double>(variances.first) / at_zero;
    if (!(fall > 0)) return infinity<double>;
    return std::sqrt(std::max({value * value / fall, value * value + (size() - 2) * at_zero, 1.0}));
  }

  Question question_;
  double level_;
  Dataset<Scalar> data_;

  /// Student's weights cost this much against the Gaussian, for whatever does not depend on the
  /// scale.
  double for_tails_;
  bool is_standardized_;  ///< By the sample's own deviations, whose error then counts.
  double size_;
  Moments<Scalar> moments_;
  std::vector<Notice> notices_;
  Regressions<Scalar> fit_;
  std::optional<Jackknife<Scalar>> jackknife_;
  std::optional<Overlaps<Scalar>> overlaps_;  ///< Only with gaps.
};

}  // namespace logcov::detail
