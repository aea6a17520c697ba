#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include <logcov/logcov.hpp>
#include "common/indices.hpp"
#include "studies/results.hpp"

namespace logcov::study {

using app::at;

/// Data, and the truth or the held-out rows to judge a fit by.
struct Problem {
  Eigen::MatrixXd X;
  Eigen::MatrixXd covariance{};
  Eigen::MatrixXd precision{};
  Eigen::MatrixXd held_out{};
  std::vector<Measurement> facts{};  ///< About the problem itself.
};

struct Design {
  std::string name;
  std::function<Problem(std::uint64_t seed)> draw;
};

struct Estimator {
  std::string name;
  std::function<AnyFit<>(const Eigen::MatrixXd& X)> fit;
};

struct Loss {
  std::string name;
  std::function<double(const AnyFit<>& fit, const Problem& problem)> value;
};

/// n rows from a known model.
template <CovarianceModel Model>
Problem simulated(const Model& truth, Index n, std::uint64_t seed) {
  return {sample(truth, n, seed), truth.covariance(), truth.precision()};
}

/// One of the library's estimators.
Estimator method(const std::string& name, Method which, const EstimateOptions& options = {});

// Relative errors in the spectral and Frobenius norms, the Kullback–Leibler divergence from the
// truth, and the held-out negative log-likelihood for each row and variable.
Loss covariance_spectral();
Loss precision_spectral();
Loss precision_frobenius();
Loss kullback_leibler();
Loss held_out_loss();

/// The last under Student's t on 5 degrees of freedom with the fit's covariance, but for a
/// constant.
Loss student_loss();

/// Every estimator on every design, under every loss. An estimator that throws scores infinity.
std::vector<Experiment> cross(const std::vector<Design>& designs,
                              const std::vector<Estimator>& estimators,
                              const std::vector<Loss>& losses);

/// Runs a study with the flags of `bench/run study`, and returns the exit code.
int run(int argc, char** argv, const Study& study);

/// The same for one of several, chosen by the first argument.
int run(int argc, char** argv, const std::vector<CatalogueEntry>& catalogue);

}  // namespace logcov::study
