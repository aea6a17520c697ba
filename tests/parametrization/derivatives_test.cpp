#include <logcov/logcov.hpp>
#include "harness/harness.hpp"

namespace logcov::testing {
namespace {

template <Parametrization Model>
void check_derivatives(const Model& start) {
  const Index p = start.dimension();
  const Index count = p * (p + 1) / 2;
  const MatrixXd G = normal(p, p, 1);
  const MatrixXd X = normal(7, p, 2);
  const VectorXd direction = normal(count, 1, 3);
  const double h = 1e-5;
  // At θ = 0 every eigenvalue is repeated. The largest θ takes several squarings.
  for (const double size : {0.0, 0.2, 3 / std::sqrt(static_cast<double>(p))}) {
    CAPTURE(p, size);
    const VectorXd theta = size * normal(count, 1, 4);
    const Model model = with_parameters(start, theta);
    CHECK(parameters(model) == theta);
    const Model above = with_parameters(start, VectorXd(theta + h * direction));
    const Model below = with_parameters(start, VectorXd(theta - h * direction));
    const MatrixXd slope = covariance_derivative(model, direction);
    CHECK(error(slope, (above.covariance() - below.covariance()) / (2 * h)) < 1e-7);
    CHECK(gap(log_likelihood_gradient(model, X).dot(direction),
              (above.log_likelihood(X) - below.log_likelihood(X)) / (2 * h)) < 1e-6);
    // The pull-back is the adjoint of the derivative.
    CHECK(std::abs(pull_back(model, G).dot(direction) - slope.cwiseProduct(G).sum()) <
          1e-13 * slope.norm() * G.norm());
  }
}

}  // namespace

TEST_CASE("derivatives match finite differences", "[derivatives]") {
  for (const Index p : {1, 3, 19, 135}) {
    const MatrixXd S = identity(p);
    check_derivatives(Sigma_pd<>::from_covariance(S));
    check_derivatives(Sigma_o<>::from_covariance(S));
    check_derivatives(Sigma_lt<>::from_covariance(S));
    check_derivatives(Sigma_ltu<>::from_covariance(S));
    check_derivatives(Sigma_bt<>::from_covariance(
        S, p == 1 ? std::vector<Index>{1} : std::vector<Index>{p / 2, p - p / 2}));
  }
  const auto model = Sigma_pd<>::from_covariance(identity(2));
  CHECK_REFUSED(covariance_derivative(model, VectorXd{{1, 2}}), InvalidArgument, "direction has 2",
                "pass 3");
  CHECK_REFUSED(pull_back(model, identity(3)), InvalidArgument, "gradient has 3");
}

}  // namespace logcov::testing
