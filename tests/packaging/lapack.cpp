// Goes through LAPACK's eigensolver and BLAS's product, and checks a closed form.

#include <logcov/linalg/spectral/symmetric_eigen.hpp>

static_assert(logcov::detail::prefers_lapack_eigen<double>);

int main() try {
  constexpr Eigen::Index p = 800;
  // I + 1 1ᵀ has the eigenvalues 1 and 1 + p.
  const Eigen::MatrixXd S = Eigen::MatrixXd::Identity(p, p) + Eigen::MatrixXd::Ones(p, p);
  const logcov::detail::Spectrum<double> spectrum = logcov::detail::symmetric_eigen(S);
  Eigen::MatrixXd copy = S;
  Eigen::VectorXd values;
  const bool is_right = logcov::detail::lapack_eigen(copy, values) &&
                        std::abs(values(p - 1) - (1 + p)) < 1e-9 &&
                        spectrum.with_values(spectrum.values).isApprox(S, 1e-12);
  return is_right ? 0 : 1;
} catch (const std::exception&) {
  return 1;
}
