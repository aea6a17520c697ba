#include <iostream>
#include <logcov/logcov.hpp>

int main() {
  using namespace logcov;
  const Eigen::MatrixXd S{{305.77, 127.22, 101.58, 106.27, 117.40},
                          {127.22, 172.84, 85.16, 94.67, 99.01},
                          {101.58, 85.16, 112.89, 112.11, 121.87},
                          {106.27, 94.67, 112.11, 220.38, 155.54},
                          {117.40, 99.01, 121.87, 155.54, 297.76}};
  const auto marks = Observations<>::from_covariance(S, 88);  // or any Eigen matrix of rows

  for (const TestedEffect& e : infer<Sigma_ltu<>>(marks).selected(0.05))
    std::cout << e.from << " -> " << e.to << ": " << e.lower << " to " << e.upper << '\n';
  std::cout << estimate_best(marks).covariance() << '\n';
  std::cout << estimate<Sigma_ltu<>>(marks, {.edges = 6}).model().L() << '\n';
}
