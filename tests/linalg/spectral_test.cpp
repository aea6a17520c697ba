#include <numbers>

#include "harness/harness.hpp"
#include "harness/reference.hpp"
#include "harness/scalars.hpp"

namespace logcov::testing {
namespace {

/// A matrix with these eigenvalues and random vectors.
MatrixXd with_spectrum(const VectorXd& values) {
  const Index p = values.size();
  return detail::Spectrum<double>{values, detail::orthonormal_basis(normal(p, p, 11), p)}
      .with_values(values);
}

MatrixXd tridiagonal_of(const VectorXd& diagonal, const VectorXd& beside) {
  MatrixXd matrix = diagonal.asDiagonal();
  for (Index k = 0; k + 1 < diagonal.size(); ++k) matrix(k + 1, k) = matrix(k, k + 1) = beside(k);
  return matrix;
}

/// Matrices that deflate in every way, or not at all.
std::vector<MatrixXd> hard_spectra(Index p) {
  const VectorXd ramp = VectorXd::LinSpaced(p, 0, 1);
  VectorXd wilkinson(p);
  VectorXd glue(p);
  for (Index k = 0; k < p; ++k) {
    wilkinson(k) = static_cast<double>(std::abs(k % 21 - 10));
    glue(k) = k % 21 == 20 ? 1e-13 : 1;
  }
  const MatrixXd noise = normal(p, p, 1);
  return {noise + detail::transposed(noise),
          MatrixXd::Zero(p, p),
          MatrixXd::Ones(p, p),
          detail::gram(normal(p, 3, 2)),
          with_spectrum(1 + 1e-14 * ramp.array()),
          with_spectrum((3 * ramp).array().floor() - 1),
          with_spectrum(detail::exponentials<double>(-60 * ramp)),
          tridiagonal_of(wilkinson, glue),
          tridiagonal_of(VectorXd::Zero(p), VectorXd::Ones(p)),
          tridiagonal_of(detail::exponentials<double>(-80 * ramp),
                         detail::exponentials<double>(-80 * ramp))};
}

}  // namespace

TEMPLATE_TEST_CASE("the eigensolver's vectors are orthonormal and give the matrix back", "[linalg]",
                   float, double, long double) {
  const double rounding = 40 * static_cast<double>(detail::epsilon<TestType>);
  for (const Index p : {1, 2, 9, 24, 25, 33, 70}) {
    Index kind = 0;
    for (const MatrixXd& given : hard_spectra(p)) {
      CAPTURE(p, kind++);
      const MatrixX<TestType>& matrix = given.cast<TestType>();
      const detail::Spectrum<TestType> spectrum = detail::symmetric_eigen(matrix);
      const MatrixXl vectors = spectrum.vectors.template cast<long double>();
      const MatrixXl rows = vectors.transpose();
      const MatrixXl scaled = vectors * spectrum.values.template cast<long double>().asDiagonal();
      CHECK(std::is_sorted(spectrum.values.begin(), spectrum.values.end()));
      CHECK(distance(times(rows, vectors), MatrixXl::Identity(p, p)) < rounding);
      CHECK(
          static_cast<double>((times(scaled, rows) - matrix.template cast<long double>()).norm()) <=
          rounding * given.norm());
    }
  }
}

TEST_CASE("the eigensolver finds the second difference's spectrum at any scale", "[linalg]") {
  constexpr Index p = 100;
  const MatrixXd difference = tridiagonal_of(VectorXd::Constant(p, 2), VectorXd::Constant(p, -1));
  VectorXd exact(p);
  for (Index k = 0; k < p; ++k)
    exact(k) = 2 - 2 * std::cos(std::numbers::pi * static_cast<double>(k + 1) / (p + 1));
  for (const double scale : {1.0, 1e-300, 1e300})
    CHECK(error(detail::symmetric_eigen<double>(scale * difference).values / scale, exact) < 1e-14);
}

TEMPLATE_TEST_CASE("the logarithm without eigenvectors is as accurate as its conditioning allows",
                   "[linalg]", float, double, long double) {
  const auto rounding = static_cast<double>(detail::epsilon<TestType>);
  for (const double condition :
       {1 + 1e-4, 30.0, 5000.0, std::pow(std::max(rounding, 1e-16), -0.7)}) {
    CAPTURE(condition);
    const MatrixX<TestType> matrix =
        with_spectrum(detail::exponentials<double>(VectorXd::LinSpaced(37, 0, std::log(condition))))
            .cast<TestType>();
    const MatrixXl exact = reference::log_symmetric(matrix.template cast<long double>());
    const MatrixXl computed =
        StructuredFunctions::log_symmetric(matrix).template cast<long double>();
    CHECK(static_cast<double>((computed - exact).cwiseAbs().maxCoeff()) <
          20 * rounding * condition);
  }
}

TEST_CASE("the exponential gives an ill-conditioned matrix back", "[linalg]") {
  for (const double ridge : {1e-2, 1e-4, 1e-8, 1e-12}) {
    const MatrixXd S = MatrixXd::Ones(40, 40) + ridge * identity(40);
    CHECK(error(StructuredFunctions::exp_symmetric(StructuredFunctions::log_symmetric(S)), S) <
          1e-13);
  }
}

TEST_CASE("a large logarithm is accurate in unequal units, and refuses what it must", "[linalg]") {
  constexpr Index p = 45;
  for (const double ratio : {1.0, 5.0, 20.0, 3000.0, 1e8}) {
    CAPTURE(ratio);
    VectorXd units(p);
    for (Index k = 0; k < p; ++k)
      units(k) = std::pow(ratio, static_cast<double>(k * 7 % p) / (p - 1));
    const MatrixXd S = detail::rescaled(random_covariance(p, 3), units);
    CHECK(distance(MatrixXl(StructuredFunctions::log_symmetric(S).cast<long double>()),
                   reference::log_symmetric(S.cast<long double>())) < 2e-14);
    for (const double least : {0.0, -0.01}) {
      VectorXd values = VectorXd::Ones(p);
      values.head(5).setConstant(least);
      CHECK_THROWS_AS(
          StructuredFunctions::log_symmetric(detail::rescaled(with_spectrum(values), units)),
          NotPositiveDefinite);
    }
  }
}

TEST_CASE("a rotation with many angles near a half turn has an accurate logarithm", "[linalg]") {
  constexpr Index p = 61;
  MatrixXd turns = identity(p);
  for (Index k = 0; k < p / 2; ++k) {
    // Each angle comes twice, and the last few are exact half turns.
    const double angle =
        std::numbers::pi - (k < 26 ? std::pow(0.16, static_cast<double>(k - k % 2)) : 0);
    turns.block(2 * k, 2 * k, 2, 2) =
        MatrixXd{{std::cos(angle), -std::sin(angle)}, {std::sin(angle), std::cos(angle)}};
  }
  const MatrixXd rotation = detail::embedded(turns, detail::orthonormal_basis(normal(p, p, 2), p));
  const MatrixXd L = StructuredFunctions::log_rotation(rotation);
  CHECK(error(StructuredFunctions::exp_skew(L), rotation) < 1e-13);
  CHECK(detail::symmetric_eigen(detail::gram(L)).values.maxCoeff() <
        std::pow(std::numbers::pi, 2) + 1e-12);
}

TEST_CASE("an orthonormal basis spans its matrix, column by column", "[linalg]") {
  MatrixXd matrix = normal(90, 70, 1);
  matrix.col(5) *= 1e-200;
  matrix.col(40) = matrix.col(2);
  const MatrixXd basis = detail::orthonormal_basis(matrix, 75);
  CHECK(error(detail::column_gram(basis), identity(75)) < 1e-14);
  matrix.col(5) *= 1e200;
  const MatrixXd r = detail::transposed_product(basis, matrix);
  CHECK(MatrixXd(r.triangularView<Eigen::StrictlyLower>()).norm() < 1e-12);
  CHECK(r.diagonal().minCoeff() > -1e-14);
}

#ifdef _OPENMP
TEST_CASE("large maps give the same bits on any number of threads", "[linalg]") {
  const MatrixXd S = detail::gram(normal(600, 900, 1));
  const auto maps = [&S](int threads) {
    const int before = omp_get_max_threads();
    omp_set_num_threads(threads);
    const MatrixXd L = StructuredFunctions::log_symmetric(S);
    std::vector<MatrixXd> results{L, StructuredFunctions::exp_symmetric(L),
                                  Sigma_o<>::from_covariance(S).L(),
                                  Sigma_lt<>::from_covariance(S).L()};
    omp_set_num_threads(before);
    return results;
  };
  const std::vector<MatrixXd> alone = maps(1);
  CHECK(error(alone[1], S) < 1e-13);
  CHECK((alone == maps(2)));
}
#endif

}  // namespace logcov::testing
