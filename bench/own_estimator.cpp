// Your own estimator beside the library's, with the flags, resuming and output of any study:
//   bench/run own --replicates 20

#include "studies/study.hpp"

int main(int argc, char** argv) {
  using namespace logcov;
  // Any covariance matrix can be a fit. This one halves the sample covariance off the diagonal.
  const auto halved = [](const Eigen::MatrixXd& X) {
    const auto sample_fit = sample_covariance(X);
    Eigen::MatrixXd covariance = sample_fit.covariance() / 2;
    covariance.diagonal() *= 2;
    return to_any(Fit(MatrixCovariance<>::from_covariance(covariance), sample_fit.mean(),
                      Eigen::VectorXd::Ones(X.cols())));
  };
  const auto sparse_dag = [](std::uint64_t seed) {
    return study::simulated(dag_design(30, 0.1, 0.4, seed), 60, seed);
  };
  return study::run(
      argc, argv,
      {.name = "own",
       .replicates = 10,
       .experiments = study::cross({{"sparse DAG", sparse_dag}},
                                   {{"halved", halved},
                                    study::method("ltu", Method::ltu),
                                    study::method("Ledoit-Wolf", Method::ledoit_wolf)},
                                   {study::kullback_leibler(), study::covariance_spectral()})});
}
