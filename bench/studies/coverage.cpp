#include "studies/catalogue.hpp"

namespace logcov::study {
namespace {

/// The share of the free coefficients whose 95% interval holds the truth, from 400 rows.
template <Parametrization Model>
Experiment coverage_of(const std::string& name, const Model& truth,
                       const std::vector<Index>& blocks = {}) {
  return {name, [truth, blocks](std::uint64_t seed) {
            const auto fit = estimate_on_support<Model>(sample(truth, 400, seed), edges(truth),
                                                        {.blocks = blocks, .tolerance = 1e-6});
            const Eigen::VectorXd errors = fit.standard_errors();
            const Eigen::VectorXd misses = parameters(fit.model()) - parameters(truth);
            double covered = 0;
            for (const Index k : fit.free_parameters())
              covered += std::abs(misses(k)) <= 1.959964 * errors(k) ? 1 : 0;
            return std::vector<Measurement>{
                {"maximum likelihood", "coverage",
                 covered / static_cast<double>(fit.free_parameters().size())}};
          }};
}

/// The coverage in percent over the first 25, 50, 75… replicates.
app::Series running_coverage(const Results& results, const std::string& design) {
  app::Series series{design, {}, {}};
  double sum = 0;
  int count = 0;
  for (const double covered : results.values(design, "maximum likelihood", "coverage")) {
    sum += covered;
    if (++count % 25 != 0) continue;
    series.x.push_back(count);
    series.y.push_back(100 * sum / count);
  }
  return series;
}

}  // namespace

Study coverage_study(const StudyOptions& options) {
  Eigen::MatrixXd L = Eigen::MatrixXd::Zero(6, 6);
  L(1, 0) = 0.5;
  L(2, 1) = -0.4;
  L(4, 2) = 0.3;
  L(5, 0) = 0.4;
  const Eigen::VectorXd d{{0, 1.5, -1, 0.5, 1, -1.5}};
  const Eigen::MatrixXd D = d.asDiagonal();
  const std::vector<Index> blocks{2, 4};
  const Basis between = Basis::block_strictly_lower(blocks);
  const Basis within = Basis::block_symmetric(blocks);
  const std::vector<Experiment> experiments{
      coverage_of("pd", Sigma_pd<>::from_L(Eigen::MatrixXd(L + L.transpose() + D))),
      coverage_of("o", Sigma_o<>::from_L(Eigen::MatrixXd(L - L.transpose()), d)),
      coverage_of("lt", Sigma_lt<>::from_L(Eigen::MatrixXd(L + D / 2))),
      coverage_of("ltu", Sigma_ltu<>::from_L(L, d)),
      coverage_of("bt",
                  Sigma_bt<>(blocks, between.project(L), within.project(Eigen::MatrixXd(L + D))),
                  blocks)};
  return {
      "coverage", options.quick ? 250 : 2000, experiments, [experiments](Results& results) {
        app::LineChart chart{"Coverage of 95% intervals", "replicates so far", "percent"};
        for (const Experiment& experiment : experiments) {
          chart.series.push_back(running_coverage(results, experiment.design));
          const Summary cell = results.summary(experiment.design, "maximum likelihood", "coverage");
          results.conclude(concatenate(experiment.design, " covers ", fixed(100 * cell.mean, 1),
                                       "% (standard error ", fixed(100 * cell.standard_error, 1),
                                       "), within 93% to 97%"),
                           cell.mean >= 0.93 && cell.mean <= 0.97);
        }
        results.save_figure("coverage", {draw(chart)});
      }};
}

}  // namespace logcov::study
