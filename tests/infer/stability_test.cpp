#include "harness/fits.hpp"

namespace logcov::testing {

TEST_CASE("typical sizes are exact where they are a row's factor times a column's", "[stability]") {
  constexpr Index p = 40;
  const MatrixXd factors = (5 * normal(p, 2, 1)).array().exp();
  detail::TypicalSizes sizes(p);
  for (Index i = 0; i < p; ++i) {
    for (Index j = 0; j < i; ++j) sizes.add(i, j, -factors(i, 0) * factors(j, 1), 1);
  }
  const auto [rows, columns] = sizes.factors();
  double worst = 0;
  for (Index i = 0; i < p; ++i) {
    for (Index j = 0; j < i; ++j)
      worst = std::max(worst, gap(rows(i) * columns(j) / (factors(i, 0) * factors(j, 1)), 1));
  }
  CHECK(worst < 1e-9);
}

TEST_CASE("on pure noise the first variables have no more edges than their share", "[stability]") {
  // The first tenth of the variables are the causes in 19% of the pairs.
  const MatrixXd X = normal(16, 160, 2);
  const auto check = [](const StableEdges& stable) {
    double early = 0;
    double all = 0;
    for (const Edge& edge : stable.frequencies) {
      early += edge.from < 16 ? edge.weight : 0;
      all += edge.weight;
    }
    CHECK(gap(all, stable.edges_per_fit) < 1e-12);
    CHECK(early / all < 0.3);
    CHECK(stable.selected.size() <= 1);
  };
  for (const Storage storage : {Storage::dense, Storage::sparse}) {
    check(stability_selection<Sigma_ltu<>>(X, {.splits = 10}, {.storage = storage}));
    check(stability_selection<Sigma_lt<>>(X, {.splits = 10}, {.storage = storage}));
    check(stability_selection<Sigma_pd<>>(X, {.splits = 10}, {.storage = storage}));
  }
}

TEST_CASE("stable effects do not depend on units, and other scales say that they do",
          "[stability]") {
  const MatrixXd X = chain_data(40, 30, 3) * VectorXd(normal(30, 1, 4).array().exp()).asDiagonal();
  const StableEdges raw = stability_selection<Sigma_ltu<>>(X, {}, {.standardize = false});
  CHECK(raw.frequencies ==
        stability_selection<Sigma_ltu<>>(chain_data(40, 30, 3), {}, {.standardize = false})
            .frequencies);
  CHECK(raw.notices.empty());
  CHECK(says(stability_selection<Sigma_pd<>>(X, {}, {.standardize = false}).notices.at(0),
             "may not hold"));
}

}  // namespace logcov::testing
