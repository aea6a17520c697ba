// Whether stability selection keeps its bound on false edges.

#include "studies/catalogue.hpp"

namespace logcov::study {
namespace {

/// On pure noise, and on noise in which every hundredth column drives the next.
template <Parametrization Model>
std::vector<Measurement> count_edges(Index n, Index p, std::uint64_t seed) {
  Eigen::MatrixXd X = RandomStream(seed).normal_matrix(n, p);
  const auto in_noise = static_cast<double>(stability_selection<Model>(X).selected.size());
  double pairs = 0;
  for (Index j = 0; j + 1 < p; j += 100, ++pairs) X.col(j + 1) += 2 * X.col(j);
  double found = 0;
  double others = 0;
  for (const Edge& edge : stability_selection<Model>(X).selected)
    ++(edge.from % 100 == 0 && edge.to == edge.from + 1 ? found : others);
  return {{"stability", "false in noise", in_noise},
          {"stability", "false beside effects", others},
          {"stability", "power", found / pairs}};
}

void report_stability(Results& results, const std::vector<std::string>& designs) {
  const std::array losses{"false in noise", "false beside effects", "power"};
  TextTable table{{"design", losses[0], losses[1], losses[2]}};
  double most = 0;
  for (const std::string& design : designs) {
    table.push_back({design});
    for (const char* const loss : losses)
      table.back().push_back(fixed(results.summary(design, "stability", loss).mean, 2));
    most = std::max(most, results.summary(design, "stability", losses[0]).mean);
  }
  std::cout << app::aligned(table) << '\n';
  results.conclude("pure noise has at most one edge on average", most <= 1);
}

}  // namespace

Study stability_study(const StudyOptions& options) {
  std::vector<std::pair<Index, Index>> shapes{{40, 200}};
  if (!options.quick) shapes.insert(shapes.end(), {{40, 2000}, {72, 3571}});
  std::vector<Experiment> experiments;
  std::vector<std::string> designs;
  for (const auto& [scale, count] : {std::pair{"ltu", &count_edges<Sigma_ltu<>>},
                                     {"lt", &count_edges<Sigma_lt<>>},
                                     {"bt", &count_edges<Sigma_bt<>>},
                                     {"pd", &count_edges<Sigma_pd<>>},
                                     {"o", &count_edges<Sigma_o<>>}}) {
    for (const auto& [n, p] : shapes) {
      designs.push_back(concatenate(scale, ' ', n, " x ", p));
      experiments.push_back({designs.back(), [count = count, n = n, p = p](std::uint64_t seed) {
                               return count(n, p, seed);
                             }});
    }
  }
  return {"stability", 1, experiments,
          [designs](Results& results) { report_stability(results, designs); }};
}

}  // namespace logcov::study
