// The laws that every class obeys, for every scalar and policy.

#include <logcov/parametrization/convert.hpp>
#include <logcov/simulate/sample.hpp>
#include <numbers>

#include "harness/harness.hpp"
#include "harness/reference.hpp"
#include "harness/scalars.hpp"

namespace logcov::testing {
namespace {

/// A class's ways in. What comes out is judged by code that is compiled once for each scalar.
template <SupportedScalar Scalar>
struct Subject {
  using Model = detail::FactoredModel<Scalar>;

  std::string name;
  Model (*from)(const MatrixX<Scalar>& matrix, bool is_precision);
  /// The model from its own coordinates again, and its inner matrix D (empty if it has none).
  std::pair<Model, MatrixX<Scalar>> (*rebuilt)(const MatrixX<Scalar>& covariance);
};

std::vector<Index> blocks_for(Index p) {
  return p < 4 ? std::vector<Index>{p} : std::vector<Index>{1, p / 2, p - 1 - p / 2};
}

template <Parametrization Model>
Model make(const MatrixX<typename Model::Scalar>& matrix, bool is_precision) {
  if constexpr (requires(const Model& model) { model.blocks(); }) {
    const std::vector<Index> blocks = blocks_for(matrix.rows());
    return is_precision ? Model::from_precision(matrix, blocks)
                        : Model::from_covariance(matrix, blocks);
  } else {
    return is_precision ? Model::from_precision(matrix) : Model::from_covariance(matrix);
  }
}

template <Parametrization Model, class Scalar = typename Model::Scalar>
Subject<Scalar> subject(const char* name) {
  using Base = detail::FactoredModel<Scalar>;
  return {name,
          [](const MatrixX<Scalar>& matrix, bool inverse) -> Base {
            return make<Model>(matrix, inverse);
          },
          [](const MatrixX<Scalar>& covariance) -> std::pair<Base, MatrixX<Scalar>> {
            const auto model = make<Model>(covariance, false);
            if constexpr (requires { model.blocks(); }) {
              return {Model(model.blocks(), model.alpha(), model.delta()), model.D()};
            } else if constexpr (requires { model.d(); }) {
              return {Model(model.alpha(), model.d()), model.d().asDiagonal()};
            } else {
              return {Model(model.alpha()), {}};
            }
          }};
}

template <SupportedScalar Scalar, class Functions>
std::vector<Subject<Scalar>> subjects() {
  return {subject<Sigma_pd<Scalar, Functions>>("pd"), subject<Sigma_o<Scalar, Functions>>("o"),
          subject<Sigma_lt<Scalar, Functions>>("lt"), subject<Sigma_ltu<Scalar, Functions>>("ltu"),
          subject<Sigma_bt<Scalar, Functions>>("bt")};
}

template <SupportedScalar Scalar>
MatrixXl widen(const MatrixX<Scalar>& matrix) {
  return matrix.template cast<long double>();
}

/// Σ by its definition, from L and D in high precision.
MatrixXl by_definition(const std::string& name, const MatrixXl& L, const MatrixXl& D) {
  MatrixXl outer = reference::exp(L);
  if (name == "pd") return outer;
  return times(D.size() == 0 ? outer : times(outer, reference::exp(D)),
               MatrixXl(outer.transpose()));
}

template <SupportedScalar Scalar>
void check_laws(const Subject<Scalar>& subject, Index p) {
  using Matrix = MatrixX<Scalar>;
  CAPTURE(subject.name, p);
  const double tolerance = 450 * static_cast<double>(detail::epsilon<Scalar>);  // 1e-13 in double
  const Matrix S = random_covariance(p, 11).cast<Scalar>();
  const auto [model, D] = subject.rebuilt(S);
  REQUIRE(model.dimension() == p);
  const Matrix covariance = model.covariance();
  const Matrix precision = model.precision();
  CHECK(distance(covariance, S) < tolerance);
  CHECK(distance(covariance, detail::transposed(covariance)) == 0);
  CHECK(distance(precision, detail::transposed(precision)) == 0);
  CHECK(distance(times(widen(precision), widen(S)), widen(identity(p))) < tolerance);
  CHECK(distance(subject.from(precision, true).covariance(), S) < 2 * tolerance);
  CHECK(distance(model.basis().expand(model.alpha()), model.L()) == 0);
  if (p < 12) {
    CHECK(distance(widen(model.exp_L()), reference::exp(widen(model.L()))) < tolerance);
    CHECK(distance(by_definition(subject.name, widen(model.L()), widen(D)), widen(S)) < tolerance);
  }

  const Matrix b = normal(p, 3, 12).cast<Scalar>();
  const Matrix rows = detail::transposed(b);
  CHECK(distance(times(widen(S), widen(model.solve(b))), widen(b)) < tolerance);
  CHECK(distance(widen(model.multiply(b)), times(widen(S), widen(b))) < tolerance);
  CHECK(distance(model.unwhiten(model.whiten(rows)), rows) < tolerance);
  const MatrixXl forms = times(widen(rows), times(widen(precision), widen(b)));
  const VectorX<Scalar> distances = model.squared_mahalanobis(rows);
  long double deviance = 0;
  for (Index k = 0; k < 3; ++k) {
    CHECK(gap(distances(k), forms(k, k)) < tolerance);
    deviance += forms(k, k) + model.log_determinant() +
                static_cast<long double>(p) * std::log(2 * std::numbers::pi_v<long double>);
  }
  CHECK(gap(model.log_likelihood(rows), -deviance / 2) < tolerance);
  CHECK(gap(model.log_determinant(), log_determinant(S.template cast<double>())) <
        std::max(tolerance, 1e-14));
}

template <SupportedScalar Scalar>
void check_refusals(const Subject<Scalar>& subject) {
  using Matrix = MatrixX<Scalar>;
  for (const bool inverse : {false, true}) {
    CAPTURE(subject.name, inverse);
    const char* const name = inverse ? "precision" : "covariance";
    const auto changed = [](Scalar lower, Scalar upper) { return Matrix{{1, upper}, {lower, 1}}; };
    const Scalar nan = std::numeric_limits<Scalar>::quiet_NaN();
    CHECK_REFUSED(subject.from(changed(nan, 0), inverse), InvalidArgument, name, "(1, 0) is NaN",
                  "replace");
    CHECK_REFUSED(subject.from(changed(0, detail::infinity<Scalar>), inverse), InvalidArgument,
                  name, "(0, 1) is infinite");
    CHECK_REFUSED(subject.from(Matrix{{1, 0, 0}, {0, 1, 0}}, inverse), InvalidArgument, name,
                  "2 x 3", "square");
    CHECK_REFUSED(subject.from(changed(0.5, 0.25), inverse), InvalidArgument, name, "not symmetric",
                  "(1, 0)");
    CHECK_REFUSED(subject.from(changed(2, 2), inverse), NotPositiveDefinite, name, "ridge");
    CHECK_REFUSED(subject.from(changed(1, 1), inverse), NotPositiveDefinite, name, "ridge");
    CHECK_REFUSED(subject.from(Matrix{{1, 0}, {0, -1}}, inverse), NotPositiveDefinite, name,
                  "(1, 1)");
    CHECK_REFUSED(subject.from(Matrix(), inverse), InvalidArgument, name, "empty");
    CHECK_NOTHROW(subject.from(changed(0.5, Scalar{0.5} + detail::epsilon<Scalar>), inverse));
  }
}

}  // namespace

TEMPLATE_TEST_CASE("every class obeys the laws", "[laws]", float, double, long double) {
  std::vector<Index> sizes{1, 2, 7, 8, 9, 17};
  for (const auto& subject : subjects<TestType, EigenFunctions>()) {
    for (const Index p : {1, 2, 9}) check_laws(subject, p);
    check_refusals(subject);
  }
  if (std::same_as<TestType, double>) sizes.insert(sizes.end(), {64, 128, 129});
  for (const auto& subject : subjects<TestType, StructuredFunctions>()) {
    for (const Index p : sizes) check_laws(subject, p);
    check_refusals(subject);
  }
}

TEMPLATE_TEST_CASE("both policies give the same coordinates", "[laws]", float, double,
                   long double) {
  const MatrixX<TestType> S = random_covariance(9, 5).cast<TestType>();
  const auto structured = subjects<TestType, StructuredFunctions>();
  const auto eigen = subjects<TestType, EigenFunctions>();
  for (std::size_t k = 0; k < eigen.size(); ++k) {
    CAPTURE(eigen[k].name);
    CHECK(distance(structured[k].from(S, false).L(), eigen[k].from(S, false).L()) <
          450 * static_cast<double>(detail::epsilon<TestType>));
  }
}

TEST_CASE("samples have the model's covariance", "[laws]") {
  const MatrixXd S = random_covariance(4, 2);
  for (const auto& subject : subjects<double, StructuredFunctions>()) {
    const auto model = subject.from(S, false);
    const MatrixXd draws = sample(model, 8000, 1);
    CHECK(error(covariance_of(draws), S) < 0.075);  // three times the typical error, √(5/8000)
    CHECK(error(sample(model, 5, 1), draws.topRows(5)) < 1e-15);
    CHECK(error(sample(model, 5, 2), draws.topRows(5)) > 0.1);
  }
}

}  // namespace logcov::testing
