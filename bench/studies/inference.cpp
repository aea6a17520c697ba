#include <iostream>

#include "studies/catalogue.hpp"

// Whether the intervals and tests of `infer` hold.

namespace logcov::study {
namespace {

enum class Rows { gaussian, student, skewed, weighted, gaps, serial };

constexpr std::array row_names{"Gaussian", "t5", "skewed", "weighted", "gaps", "serial"};
constexpr double false_discovery_rate = 0.1;

std::vector<Index> blocks_for(Index p) {
  std::vector<Index> blocks(static_cast<std::size_t>(p / 5), 5);
  return blocks;
}

/// p coefficients of size 0.3 to 0.8 and either sign, in random places, on this scale. The diagonal
/// is 0.
template <Parametrization Model>
Model sparse_truth(Index p, RandomStream& random) {
  const Basis places = Basis::strictly_lower(p);
  Eigen::MatrixXd L = Eigen::MatrixXd::Zero(p, p);
  const std::vector<Index> order = random.permutation(places.dimension());
  for (Index k = 0; k < p; ++k) {
    const Position place = places.position(at(order, k));
    L(place.row, place.column) = (random.below(2) == 0 ? 1 : -1) * random.uniform(0.3, 0.8);
  }
  const Eigen::MatrixXd both = L + L.transpose();
  if constexpr (std::same_as<Model, Sigma_bt<>>) {
    const std::vector<Index> blocks = blocks_for(p);
    return {blocks, Basis::block_strictly_lower(blocks).project(L),
            Basis::block_symmetric(blocks).project(both)};
  } else if constexpr (std::same_as<Model, Sigma_ltu<>>) {
    return Model::from_L(L, Eigen::VectorXd::Zero(p));
  } else {
    return Model::from_L(Model::is_directed ? L : both);
  }
}

/// Errors of variance 1, or of scatter 1.
Eigen::MatrixXd draw_errors(Index n, Index p, Rows rows, RandomStream& random) {
  Eigen::MatrixXd errors = random.normal_matrix(n, p);
  for (Index i = 0; i < n; ++i) {
    if (rows == Rows::student) errors.row(i) *= std::sqrt(5 / random.chi_squared(5));
    if (rows == Rows::serial && i > 0)
      errors.row(i) = 0.6 * errors.row(i - 1) + 0.8 * errors.row(i);
    for (Index j = 0; j < p && rows == Rows::skewed; ++j) errors(i, j) = random.exponential() - 1;
  }
  return errors;
}

Observations<> observed(Eigen::MatrixXd X, Rows rows, RandomStream& random) {
  if (rows == Rows::serial) return Observations(X).as_serial();
  if (rows == Rows::weighted) {
    std::vector<double> weights(static_cast<std::size_t>(X.rows()));
    for (double& weight : weights) weight = random.exponential();
    return Observations(X).with_weights(weights);
  }
  if (rows != Rows::gaps) return Observations(X);
  for (Index k = 0; k < X.size(); ++k) {
    if (random.below(10) == 0) X(k) = NAN;
  }
  return Observations<>::with_gaps(X);
}

/// The coefficients of a covariance on this scale, as a lower triangle.
template <Parametrization Model>
Eigen::MatrixXd coefficients_at(const Eigen::MatrixXd& S) {
  if constexpr (std::same_as<Model, Sigma_bt<>>) {
    const auto model = Model::from_covariance(S, blocks_for(S.rows()));
    return model.L() + model.D();
  } else {
    return Model::from_covariance(S).L();
  }
}

/// Zeros of the symmetric logarithms and of `Sigma_lt` hold only in given units. So standardized
/// estimates are judged by their coverage alone, against the true correlations' coefficients.
template <Parametrization Model>
std::vector<Measurement> measure(Index n, Index p, Rows rows, RandomStream& random) {
  const Model truth = sparse_truth<Model>(p, random);
  const Observations<> X = observed(truth.unwhiten(draw_errors(n, p, rows, random)), rows, random);
  std::vector<Measurement> found;
  for (const bool standardize : {false, true}) {
    InferOptions options{.standardize = standardize};
    if constexpr (std::same_as<Model, Sigma_bt<>>) options.blocks = blocks_for(p);
    const EffectTable table = infer<Model>(X, options);
    const Eigen::MatrixXd values =
        coefficients_at<Model>(standardize ? truth.correlation() : truth.covariance());
    const Eigen::MatrixXd given = standardize ? coefficients_at<Model>(truth.covariance()) : values;
    std::array<double, 2> covered{};  // of all, and of the edges
    std::array<double, 2> selected{};
    for (const TestedEffect& pair : table.pairs()) {
      const double value = values(pair.to, pair.from);
      const bool is_edge = std::abs(given(pair.to, pair.from)) > 0.1;
      for (std::size_t k = 0; k < (is_edge ? 2U : 1U); ++k) {
        covered.at(k) += pair.lower <= value && value <= pair.upper ? 1 : 0;
        selected.at(k) += pair.q_value <= false_discovery_rate ? 1 : 0;
      }
    }
    const std::string units = standardize ? "standardized" : "own units";
    found.push_back({units, "coverage", covered[0] / static_cast<double>(table.pairs().size())});
    found.push_back({units, "coverage of edges", covered[1] / static_cast<double>(p)});
    if (standardize) break;
    const auto is_rough = [](const Notice& notice) {
      return notice.kind == NoticeKind::rough_errors;
    };
    found.push_back(
        {units, "false discoveries", (selected[0] - selected[1]) / std::max(selected[0], 1.0)});
    found.push_back({units, "power", selected[1] / static_cast<double>(p)});
    found.push_back({units, "notice", std::ranges::any_of(table.notices(), is_rough) ? 1.0 : 0.0});
  }
  return found;
}

/// The mean over as many data sets as have 100 variables between them, so that small designs are
/// measured as finely as large ones.
template <Parametrization Model>
std::vector<Measurement> measure_several(Index n, Index p, Rows rows, std::uint64_t seed) {
  RandomStream random(seed);
  const Index count = 100 / p;
  std::vector<Measurement> means = measure<Model>(n, p, rows, random);
  for (Index k = 1; k < count; ++k) {
    const std::vector<Measurement> next = measure<Model>(n, p, rows, random);
    for (std::size_t m = 0; m < means.size(); ++m)
      means[m].value += (next[m].value - means[m].value) / static_cast<double>(k + 1);
  }
  return means;
}

struct Cell {
  std::string design;
  bool has_enough_rows;
};

void report_inference(Results& results, const std::vector<Cell>& cells) {
  TextTable table{{"design", "coverage", "of edges", "standardized", "of edges", "FDR", "s.e.",
                   "power", "notice"}};
  int missed = 0;
  int missed_silently = 0;
  double least_coverage = 1;
  for (const Cell& cell : cells) {
    const auto mean = [&](const char* units, const char* loss) {
      return results.summary(cell.design, units, loss).mean;
    };
    const Summary false_ones = results.summary(cell.design, "own units", "false discoveries");
    const std::array coverages{mean("own units", "coverage"), mean("standardized", "coverage")};
    table.push_back({cell.design, fixed(coverages[0], 3),
                     fixed(mean("own units", "coverage of edges"), 3), fixed(coverages[1], 3),
                     fixed(mean("standardized", "coverage of edges"), 3), fixed(false_ones.mean, 3),
                     fixed(false_ones.standard_error, 3), fixed(mean("own units", "power"), 2),
                     fixed(mean("own units", "notice"), 2)});
    const bool holds = std::ranges::min(coverages) >= 0.93 && std::ranges::max(coverages) <= 0.97 &&
                       false_ones.mean <= 0.12;
    if (!holds) table.back()[0] += " *";
    missed += cell.has_enough_rows && !holds ? 1 : 0;
    missed_silently += !holds && mean("own units", "notice") < 0.5 ? 1 : 0;
    if (cell.has_enough_rows)
      least_coverage = std::min(least_coverage, std::ranges::min(coverages));
  }
  std::cout << app::aligned(table) << '\n';
  results.conclude("with three rows for each variable, 95% intervals cover at least 85%",
                   least_coverage >= 0.85);
  Results::target(
      concatenate(
          "with three rows for each variable, coverage is 93% to 97% and the FDR at most 0.12 (",
          missed, " designs miss)"),
      missed == 0);
  Results::target(
      concatenate("a design that misses (*) has a notice (", missed_silently, " do not)"),
      missed_silently == 0);
  const double power = results.summary("ltu Gaussian 100 x 30", "own units", "power").mean;
  Results::target("the power of ltu at 100 x 30, " + fixed(power, 3) + ", is at least 0.85",
                  power >= 0.85);
}

}  // namespace

Study inference_study(const StudyOptions& options) {
  std::vector<Experiment> experiments;
  std::vector<Cell> cells;
  const auto add = [&]<class Model>(const char* scale, const Model* /*tag*/) {
    for (std::size_t kind = 0; kind < row_names.size(); ++kind) {
      const auto rows = static_cast<Rows>(kind);
      std::vector<std::pair<Index, Index>> shapes{{15, 10},   {30, 10},   {100, 10},
                                                  {45, 30},   {100, 30},  {300, 30},
                                                  {150, 100}, {300, 100}, {1000, 100}};
      if (rows > Rows::skewed) shapes = {{200, 10}, {300, 30}};
      if (options.quick)
        shapes = {rows == Rows::gaussian ? std::pair<Index, Index>(100, 30)
                                         : std::pair<Index, Index>(200, 10)};
      for (const auto& [n, p] : shapes) {
        cells.push_back(
            {concatenate(scale, ' ', row_names.at(kind), ' ', n, " x ", p), n >= 3 * p});
        experiments.push_back({cells.back().design, [n = n, p = p, rows](std::uint64_t seed) {
                                 return measure_several<Model>(n, p, rows, seed);
                               }});
      }
    }
  };
  add("ltu", static_cast<const Sigma_ltu<>*>(nullptr));
  add("lt", static_cast<const Sigma_lt<>*>(nullptr));
  add("bt", static_cast<const Sigma_bt<>*>(nullptr));
  add("pd", static_cast<const Sigma_pd<>*>(nullptr));
  return {"inference", options.quick ? 1 : 20, experiments,
          [cells](Results& results) { report_inference(results, cells); }};
}

}  // namespace logcov::study
