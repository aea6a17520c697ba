#include "studies/study.hpp"

namespace logcov::study {
namespace {

double relative_spectral(const Eigen::MatrixXd& estimate, const Eigen::MatrixXd& truth) {
  return spectral_norm(Eigen::MatrixXd(estimate - truth)) / spectral_norm(truth);
}

}  // namespace

Estimator method(const std::string& name, Method which, const EstimateOptions& options) {
  return {name,
          [which, options](const Eigen::MatrixXd& X) { return estimate_with(X, which, options); }};
}

Loss covariance_spectral() {
  return {"covariance spectral", [](const AnyFit<>& fit, const Problem& problem) {
            return relative_spectral(fit.covariance(), problem.covariance);
          }};
}

Loss precision_spectral() {
  return {"precision spectral", [](const AnyFit<>& fit, const Problem& problem) {
            return relative_spectral(fit.precision(), problem.precision);
          }};
}

Loss precision_frobenius() {
  return {"precision Frobenius", [](const AnyFit<>& fit, const Problem& problem) {
            return (fit.precision() - problem.precision).norm() / problem.precision.norm();
          }};
}

Loss kullback_leibler() {
  return {"Kullback-Leibler", [](const AnyFit<>& fit, const Problem& problem) {
            const double log_ratio =
                fit.log_determinant() -
                MatrixCovariance<>::from_covariance(problem.covariance).log_determinant();
            return (fit.solve(problem.covariance).trace() + log_ratio -
                    static_cast<double>(fit.dimension())) /
                   2;
          }};
}

Loss held_out_loss() {
  return {"held-out loss", [](const AnyFit<>& fit, const Problem& problem) {
            return -fit.log_likelihood(problem.held_out) /
                   static_cast<double>(problem.held_out.size());
          }};
}

Loss student_loss() {
  return {"Student-t loss", [](const AnyFit<>& fit, const Problem& problem) {
            const auto p = static_cast<double>(fit.dimension());
            const Eigen::VectorXd distances = fit.squared_mahalanobis(problem.held_out);
            return (fit.log_determinant() + (5 + p) * (distances.array() / 3).log1p().mean()) /
                   (2 * p);
          }};
}

std::vector<Experiment> cross(const std::vector<Design>& designs,
                              const std::vector<Estimator>& estimators,
                              const std::vector<Loss>& losses) {
  std::string contents;
  for (const Estimator& estimator : estimators) contents += estimator.name;
  for (const Loss& loss : losses) contents += loss.name;
  std::vector<Experiment> experiments;
  for (const Design& design : designs) {
    const auto replicate = [design, estimators, losses](std::uint64_t seed) {
      const Problem problem = design.draw(seed);
      std::vector<Measurement> measurements = problem.facts;
      for (const Estimator& estimator : estimators) {
        std::size_t scored = 0;
        try {
          const AnyFit<> fit = estimator.fit(problem.X);
          for (; scored < losses.size(); ++scored)
            measurements.push_back(
                {estimator.name, losses[scored].name, losses[scored].value(fit, problem)});
        } catch (const Error&) {
          for (; scored < losses.size(); ++scored)
            measurements.push_back({estimator.name, losses[scored].name, HUGE_VAL});
        }
      }
      return measurements;
    };
    experiments.push_back({design.name, replicate, contents});
  }
  return experiments;
}

}  // namespace logcov::study
