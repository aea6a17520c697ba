#include "studies/contest.hpp"

namespace logcov::study {
namespace {

/// The entrants' fits lack any column that the others explain, so the problem loses it too.
Comparison<double> compare_on_free_columns(Problem& problem) {
  Comparison<double> comparison = compare_scales(problem.X);
  std::vector<Index> kept(static_cast<std::size_t>(problem.X.cols()));
  std::iota(kept.begin(), kept.end(), 0);
  for (const Notice& notice : comparison.best.notices()) {
    if (notice.kind == NoticeKind::linear_relation) std::erase(kept, notice.columns.front());
  }
  for (Eigen::MatrixXd* const rows : {&problem.X, &problem.held_out}) {
    if (rows->size() > 0) *rows = Eigen::MatrixXd((*rows)(Eigen::seqN(0, rows->rows()), kept));
  }
  if (problem.covariance.size() > 0)
    problem.covariance = Eigen::MatrixXd(problem.covariance(kept, kept));
  comparison.best = comparison.rows.front().fit.value();
  return comparison;
}

std::vector<std::string> names_of(const std::vector<Method>& methods) {
  std::vector<std::string> names;
  for (const Method method : methods) {
    for (const char* suffix : {"", " (raw)"})
      names.push_back(concatenate(method_name(method), suffix));
  }
  return names;
}

}  // namespace

Experiment contest(const Design& design, const std::vector<Loss>& losses) {
  return {design.name, [design, losses](std::uint64_t seed) {
            Problem problem = design.draw(seed);
            Comparison<double> comparison = compare_on_free_columns(problem);
            for (ComparisonRow<double>& row : comparison.rows) {
              // A peer that the comparison has passed over is still a peer.
              if (row.method == Method::graphical_lasso && row.failure.starts_with("left out"))
                row.fit = estimate_with(problem.X, Method::graphical_lasso,
                                        {.standardize = row.standardized});
            }
            std::vector<Measurement> measurements;
            for (const Loss& loss : losses) {
              measurements.push_back(
                  {"estimate_best", loss.name, loss.value(comparison.best, problem)});
              for (const std::string& name : names_of(all_methods())) {
                auto row = std::ranges::find(comparison.rows, name, &ComparisonRow<double>::name);
                // There is no raw row where it would be much the same.
                if (row == comparison.rows.end())
                  row = std::ranges::find(comparison.rows, name.substr(0, name.find(' ')),
                                          &ComparisonRow<double>::name);
                const bool has_fit = row != comparison.rows.end() && row->fit &&
                                     row->fit.value().is_positive_definite();
                measurements.push_back(
                    {name, loss.name, has_fit ? loss.value(row->fit.value(), problem) : HUGE_VAL});
              }
            }
            return measurements;
          }};
}

std::string leader(const Results& results, const std::string& design, const std::string& loss,
                   const std::vector<Method>& among) {
  return std::ranges::min(names_of(among), {}, [&](const std::string& name) {
    const double mean = results.summary(design, name, loss).mean;
    return std::isnan(mean) ? HUGE_VAL : mean;
  });
}

}  // namespace logcov::study
