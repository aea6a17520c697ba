#include "studies/catalogue.hpp"

namespace logcov::study {
namespace {

/// Entries are (row, column), counted from 1 as in the paper.
Eigen::MatrixXd with_entries(Index p, const std::vector<Position>& entries, double mirror = 0) {
  Eigen::MatrixXd L = Eigen::MatrixXd::Zero(p, p);
  for (const auto [row, column] : entries) {
    L(column - 1, row - 1) = mirror * 0.4;
    L(row - 1, column - 1) = 0.4;
  }
  return L;
}

app::Picture draw_pattern(const std::string& title, const Pattern& pattern) {
  app::HeatMap map{title,    {},    app::Palette::categories, {}, {},
                   "column", "row", {"zero", "one", "free"}};
  for (Index i = 0; i < pattern.rows(); ++i) {
    map.x_ticks.push_back(std::to_string(i + 1));
    map.rows.emplace_back();
    for (Index j = 0; j < pattern.cols(); ++j)
      map.rows.back().push_back(static_cast<double>(pattern(i, j)));
  }
  map.y_ticks = map.x_ticks;
  return draw(map);
}

void report_patterns(Results& results) {
  // A triangular L with the paper's counts: rows 3 to 9 and columns 1 to 8 are non-zero.
  std::vector<Position> entries{{3, 1}};
  for (Index j = 2; j <= 8; ++j) entries.push_back({j + 1, j});
  const auto general = Sigma_lt<>::from_L(with_entries(10, entries));
  results.save_figure("M_example", {draw_pattern("e^L with p = 10, d*r = 7, d*c = 8, d* = 9",
                                                 forced_patterns(general).exp_L)});
  results.conclude("the first example has d*r = 7, d*c = 8 and d* = 9",
                   support_counts(general) == SupportCounts{8, 7, 8, 9, 0});

  const Eigen::VectorXd d = Eigen::VectorXd::LinSpaced(5, 0.1, 0.5);
  const auto by_rows =
      Sigma_ltu<>::from_L(with_entries(5, {{3, 1}, {3, 2}, {5, 1}, {5, 2}, {5, 3}, {5, 4}}), d);
  const auto by_columns =
      Sigma_ltu<>::from_L(with_entries(5, {{2, 1}, {3, 1}, {4, 1}, {5, 1}, {4, 3}, {5, 3}}), d);
  results.save_figure(
      "sigma_example",
      {draw_pattern("Σ under pd",
                    forced_patterns(Sigma_pd<>::from_L(with_entries(
                                        5, {{1, 1}, {3, 1}, {5, 1}, {3, 3}, {5, 3}, {5, 5}}, 1)))
                        .covariance),
       draw_pattern(
           "Σ under o",
           forced_patterns(Sigma_o<>::from_L(with_entries(5, {{3, 1}, {5, 1}, {5, 3}}, -1), d))
               .covariance),
       draw_pattern("Σ under ltu, with zero rows in L", forced_patterns(by_rows).covariance),
       draw_pattern("Σ under ltu, with zero columns in L",
                    forced_patterns(by_columns).covariance)});
  results.conclude(
      "zero rows leave zeros in Σ, and zero columns need not",
      (by_rows.covariance().array() == 0).any() && (by_columns.covariance().array() != 0).all());
}

}  // namespace

Study pattern_study(const StudyOptions& /*options*/) {
  return {"patterns", 1, {}, report_patterns};
}

}  // namespace logcov::study
