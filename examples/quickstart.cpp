#include <iostream>
#include <logcov/logcov.hpp>

int main() {
  using namespace logcov;
  const Sigma_ltu<> truth(Eigen::Vector3d(0.8, 0, -0.5), Eigen::Vector3d::Zero());  // a sparse log
  const Eigen::MatrixXd X = sample(truth, 500, 1);  // 500 rows, seed 1
  const auto fit = estimate<Sigma_ltu<>>(X);        // everything is tuned
  std::cout << fit.covariance() << "\ntotal effect: " << path_effects(fit, 0, 2).total << '\n';
}
