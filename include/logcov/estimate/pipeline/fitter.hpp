#pragma once

#include <logcov/estimate/pipeline/estimator.hpp>
#include <logcov/estimate/screening/findings.hpp>
#include <memory>
#include <optional>
#include <vector>

namespace logcov::detail {

/// The moments of screened data: of all the columns and, if there are relations, of the free ones.
template <SupportedScalar Scalar>
struct Prepared {
  struct Part {
    Moments<Scalar> moments;
    EstimateOptions options;
  };

  /// Of these `rows`, or of all. The data are screened, unless their findings are `known`.
  Prepared(const Dataset<Scalar>& data, const EstimateOptions& options, bool wide,
           const Findings<Scalar>* known = nullptr, const std::vector<Index>& rows = {})
      : whole{{data, options, wide, rows}, options},
        findings(known ? *known : screen(data, whole.moments)) {
    if (findings.relations.empty()) return;
    const std::vector<Index> columns = free_columns(data.cols(), findings.relations);
    const EstimateOptions own = options_for_columns(options, data.cols(), columns);
    free.emplace(Part{{data.select(columns), own, wide, rows}, own});
  }

  Part whole;
  Findings<Scalar> findings;
  std::optional<Part> free;
};

/// One estimator's models of prepared data, at one ridge and any setting.
///
/// Zeros that are set near a singular matrix would damage the rest of it. So where there are
/// relations, the estimator works on the free columns and the others are added back. It works on
/// all of them if the setting sets no zeros, if there is to be no ridge, or if a budget of edges
/// must hold.
template <SupportedScalar Scalar>
class Fitter {
 public:
  Fitter(Estimator<Scalar> estimator, Prepared<Scalar> prepared, double ridge, const Keep& keep)
      : estimator_(std::move(estimator)),
        prepared_(std::move(prepared)),
        ridge_(ridge),
        keep_(keep) {}

  [[nodiscard]] const Estimator<Scalar>& estimator() const { return estimator_; }
  [[nodiscard]] const Moments<Scalar>& moments() const { return prepared_.whole.moments; }
  [[nodiscard]] const EstimateOptions& options() const { return prepared_.whole.options; }
  [[nodiscard]] double ridge() const { return ridge_; }

  /// The path that serves positive thresholds or penalties.
  [[nodiscard]] Path<Scalar>& sparse_path() const {
    if (!works_on_free_columns()) return whole_path();
    const auto& free = prepared_.free.value();
    return *free_path_.get([&] {
      return estimator_.path({free.moments, ridge_, keep_}, free.options);
    });
  }

  [[nodiscard]] Solution<Scalar> solve(const Setting& setting, Effort effort) const {
    const bool sets_zeros =
        setting.threshold > 0 || setting.block_threshold > 0 || setting.penalty > 0;
    if (!sets_zeros || !works_on_free_columns()) return whole_path().at(setting, effort);
    Solution<Scalar> solution = sparse_path().at(setting, effort);
    const Extension<Scalar> extension(prepared_.free.value().moments.frame(), moments(),
                                      prepared_.findings.relations);
    solution.model = estimator_.extend(solution.model, extension, options());
    return solution;
  }

  /// `setting`, with the thresholds that the options' `edges` and `block_threshold` give.
  [[nodiscard]] Setting settled(const Setting& setting) const {
    if (has_edge_budget(estimator_, options()))
      return settled_on(whole_path(), setting, estimator_, options());
    return with_block_threshold(setting, estimator_, options());
  }

  /// The fit of a solution, with the notices of the data, then these, then its own.
  [[nodiscard]] AnyFit<Scalar> fit(const Solution<Scalar>& solution,
                                   std::vector<TuningPoint> curve = {},
                                   const std::vector<Notice>& more = {}) const {
    std::vector<Notice> notices = prepared_.findings.notices;
    notices.insert(notices.end(), more.begin(), more.end());
    if (!solution.convergence.converged)
      notices.push_back(convergence_notice(solution.convergence));
    FitRecord record{moments().rows(), solution.setting, std::move(curve),
                     solution.convergence.converged, solution.convergence.iterations};
    return Access::make<AnyFit<Scalar>>(solution.model, moments().frame(), std::move(record),
                                        std::move(notices), options().memory_limit);
  }

 private:
  [[nodiscard]] bool works_on_free_columns() const {
    if (!prepared_.free || !estimator_.extend) return false;
    return estimator_.axis != &Setting::threshold || (ridge_ > 0 && !options().edges);
  }

  [[nodiscard]] Path<Scalar>& whole_path() const {
    return *whole_path_.get([this] {
      return estimator_.path({moments(), ridge_, keep_}, options());
    });
  }

  Estimator<Scalar> estimator_;
  Prepared<Scalar> prepared_;
  double ridge_;
  Keep keep_;
  Lazy<std::unique_ptr<Path<Scalar>>> whole_path_;
  Lazy<std::unique_ptr<Path<Scalar>>> free_path_;
};

}  // namespace logcov::detail
