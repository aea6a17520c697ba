// A parametrization inside your own optimizer: plain gradient descent on θ finds the correlation
// matrix nearest to an indefinite one. No step can leave the positive definite matrices.

#include <iostream>
#include <logcov/logcov.hpp>

int main() {
  using namespace logcov;
  const Eigen::MatrixXd target{{1, 0.9, -0.6}, {0.9, 1, 0.7}, {-0.6, 0.7, 1}};
  // The loss is ½ Σ weight · (Σ − target)², with the diagonal held near 1 by a large weight.
  const Eigen::MatrixXd weights =
      Eigen::MatrixXd::Ones(3, 3) + 30 * Eigen::MatrixXd::Identity(3, 3);

  Sigma_pd<> model(Eigen::VectorXd::Zero(6));
  for (int step = 0; step < 2000; ++step) {
    const Eigen::MatrixXd gradient = weights.cwiseProduct(model.covariance() - target);
    model = with_parameters(model, parameters(model) - 0.02 * pull_back(model, gradient));
  }
  std::cout << model.covariance() << "\ndeterminant " << std::exp(model.log_determinant()) << '\n';
}
