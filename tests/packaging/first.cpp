#include <logcov/logcov.hpp>

Eigen::Index dimension_elsewhere();

int main() try {
  const Eigen::MatrixXd L = logcov::Basis::lower(2).expand(Eigen::Vector3d(1, 2, 3));
  return L(1, 0) == 2 && dimension_elsewhere() == 3 ? 0 : 1;
} catch (const logcov::Error&) {
  return 1;
}
