#include <iostream>

#include "studies/catalogue.hpp"

namespace logcov::study {
namespace {

struct Grid {
  std::vector<double> percents;
  std::vector<double> weights;
};

std::string cell_name(double percent, double weight) {
  return concatenate("edges=", percent, "% weight=", weight);
}

class RegimeReport {
 public:
  RegimeReport(Grid grid, Results& results) : grid_(std::move(grid)), results_(results) {}

  void write() const {
    results_.save_figure("ldl_performance",
                         {ratio_map("ltu", "covariance"),
                          map("r(L) / r(Σ)", app::Palette::ratio,
                              [this](const std::string& cell) { return sparsity_ratio(cell); }),
                          error_map("covariance"), error_map("ltu")});
    results_.save_figure("other_performance",
                         {ratio_map("o", "covariance"), ratio_map("o", "ltu"),
                          ratio_map("pd", "covariance"), ratio_map("pd", "ltu")});
    results_.save_figure("default_performance",
                         {ratio_map("ltu", "covariance"), ratio_map("default", "covariance")});
    write_sparsity();
    TextTable table{{"design", "covariance", "ltu", "pd", "o", "default"}};
    for_each_cell([&](const std::string& cell) {
      table.push_back({cell});
      for (std::size_t k = 1; k < table[0].size(); ++k)
        table.back().push_back(fixed(error(cell, table[0][k]), 3));
    });
    std::cout << "Median relative spectral error of the covariance:\n"
              << app::aligned(table) << '\n';
    const auto ratio = [this](double percent, double weight) {
      return error(cell_name(percent, weight), "ltu") /
             error(cell_name(percent, weight), "covariance");
    };
    results_.conclude("with few, weak edges (2%, 0.05), thresholding the covariance wins",
                      ratio(2, 0.05) > 1);
    results_.conclude("with more edges (30%, 0.05), the log scale wins", ratio(30, 0.05) < 1);
  }

 private:
  template <class Visit>
  void for_each_cell(const Visit& visit) const {
    for (const double weight : grid_.weights) {
      for (const double percent : grid_.percents) visit(cell_name(percent, weight));
    }
  }

  [[nodiscard]] double error(const std::string& cell, const std::string& estimator) const {
    return results_.summary(cell, estimator, covariance_spectral().name).median;
  }

  [[nodiscard]] double fact(const std::string& cell, const std::string& name) const {
    return results_.summary(cell, "truth", name).median;
  }
  [[nodiscard]] double sparsity_ratio(const std::string& cell) const {
    return fact(cell, "r(L)") / fact(cell, "r(Sigma)");
  }

  [[nodiscard]] app::Picture map(const std::string& title, app::Palette palette,
                                 const std::function<double(const std::string&)>& value) const {
    app::HeatMap picture{title, {}, palette, {}, {}, "non-zero entries of B (%)", "edge weight ε"};
    for (const double percent : grid_.percents) picture.x_ticks.push_back(concatenate(percent));
    for (const double weight : grid_.weights) {  // from the bottom up
      picture.y_ticks.insert(picture.y_ticks.begin(), concatenate(weight));
      std::vector<double>& row = *picture.rows.emplace(picture.rows.begin());
      for (const double percent : grid_.percents) row.push_back(value(cell_name(percent, weight)));
    }
    return draw(picture);
  }

  static std::string label(const std::string& estimator) {
    return estimator == "covariance"
               ? "thresholded Σ"
               : (estimator == "default" ? "default estimate" : "plain " + estimator);
  }

  [[nodiscard]] app::Picture error_map(const std::string& estimator) const {
    return map("Relative error of " + label(estimator), app::Palette::sequential,
               [&](const std::string& cell) { return error(cell, estimator); });
  }

  [[nodiscard]] app::Picture ratio_map(const std::string& above, const std::string& below) const {
    return map(concatenate("Error of ", label(above), " / ", label(below)), app::Palette::ratio,
               [&](const std::string& cell) { return error(cell, above) / error(cell, below); });
  }

  void write_sparsity() const {
    std::vector<double> ratios;
    std::vector<double> errors;
    std::vector<double> of_sigma;
    std::vector<double> of_log;
    for_each_cell([&](const std::string& cell) {
      ratios.push_back(sparsity_ratio(cell));
      errors.push_back(error(cell, "ltu") / error(cell, "covariance"));
      of_sigma.push_back(fact(cell, "r(Sigma)"));
      of_log.push_back(fact(cell, "r(L)"));
    });
    const auto scatter = [](const std::string& x_label, const std::vector<double>& x,
                            const std::string& y_label, const std::vector<double>& y) {
      return draw(app::LineChart{y_label + " against " + x_label,
                                 x_label,
                                 y_label,
                                 true,
                                 true,
                                 {{"one design's medians", x, y, false}}});
    };
    results_.save_figure("sparsity_performance",
                         {scatter("r(L) / r(Σ)", ratios, "error ratio", errors),
                          scatter("r(L) / r(Σ)", ratios, "r(Σ)", of_sigma),
                          scatter("r(Σ)", of_sigma, "r(L)", of_log)},
                         3);
  }

  Grid grid_;
  Results& results_;
};

std::vector<Design> designs_of(const Grid& grid) {
  std::vector<Design> designs;
  for (const double weight : grid.weights) {
    for (const double percent : grid.percents) {
      designs.push_back({cell_name(percent, weight), [=](std::uint64_t seed) {
                           const Sigma_ltu<> truth = dag_design(100, percent / 100, weight, seed);
                           Problem problem = simulated(truth, 150, seed);
                           problem.facts = {
                               {"truth", "r(L)", max_lower_row_sum(truth.L())},
                               {"truth", "r(Sigma)", max_lower_row_sum(problem.covariance)}};
                           return problem;
                         }});
    }
  }
  return designs;
}

EstimateOptions papers_options() {
  EstimateOptions paper = EstimateOptions::plain(0);
  paper.threshold.reset();
  paper.rule = ThresholdRule::hard;
  paper.tuning = TuningRule::spectral;
  paper.eigenvector_order = EigenvectorOrder::decreasing;
  return paper;
}

}  // namespace

Study regime_study(const StudyOptions& options) {
  const Grid grid = options.quick ? Grid{{2, 30}, {0.05, 0.2}}
                                  : Grid{{2, 5, 10, 15, 20, 25, 30, 40},
                                         {0.025, 0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25}};
  const std::vector<Design> designs = designs_of(grid);
  const EstimateOptions paper = papers_options();
  return {"regimes", options.quick ? 5 : 100,
          cross(designs,
                {method("covariance", Method::thresholded_covariance, paper),
                 method("ltu", Method::ltu, paper), method("pd", Method::pd, paper),
                 method("o", Method::o, paper), method("default", Method::ltu)},
                {covariance_spectral()}),
          [grid](Results& results) { RegimeReport(grid, results).write(); }};
}

Study best_on_regimes_study(const StudyOptions& options) {
  const Grid grid =
      options.quick ? Grid{{2}, {0.025}} : Grid{{2, 10, 25, 40}, {0.025, 0.075, 0.15, 0.25}};
  const Estimator best{"estimate_best", [](const Eigen::MatrixXd& X) { return estimate_best(X); }};
  const std::vector<Design> designs = designs_of(grid);
  return {
      "best-on-regimes", options.quick ? 1 : 5,
      cross(designs, {method("covariance", Method::thresholded_covariance, papers_options()), best},
            {covariance_spectral()}),
      [designs](Results& results) {
        TextTable table{{"design", "thresholded covariance", "estimate_best", "ratio"}};
        double worst = 0;
        for (const Design& design : designs) {
          const double theirs =
              results.summary(design.name, "covariance", covariance_spectral().name).median;
          const double ours =
              results.summary(design.name, "estimate_best", covariance_spectral().name).median;
          table.push_back({design.name, fixed(theirs, 3), fixed(ours, 3), fixed(ours / theirs, 2)});
          worst = std::max(worst, ours / theirs);
        }
        std::cout << "Median relative spectral error of the covariance:\n"
                  << app::aligned(table) << '\n';
        Results::target(concatenate("the highest ratio, ", fixed(worst, 2), ", is at most 1.5"),
                        worst <= 1.5);
      }};
}

}  // namespace logcov::study
