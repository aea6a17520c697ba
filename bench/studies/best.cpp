// estimate_best against the baselines, on data that no tuning has seen.

#include <iostream>

#include "common/data.hpp"
#include "studies/catalogue.hpp"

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

/// One comparison yields the fits of all its entrants, the winner among them.
Experiment contest(const Design& design, const Loss& loss) {
  return {design.name, [design, loss](std::uint64_t seed) {
            Problem problem = design.draw(seed);
            const Comparison<double> comparison = compare_on_free_columns(problem);
            std::vector<Measurement> measurements{
                {"estimate_best", loss.name, loss.value(comparison.best, problem)}};
            std::optional<double> unblended;
            std::map<std::string, double> losses;  // every entrant is recorded, in every replicate
            for (const Method method : all_methods()) {
              for (const char* suffix : {"", " (raw)"})
                losses[concatenate(method_name(method), suffix)] = HUGE_VAL;
            }
            for (const ComparisonRow<double>& row : comparison.rows) {
              if (!row.method || !row.fit) continue;
              const AnyFit<>& fit = *row.fit;
              if (fit.is_positive_definite()) losses[row.name] = loss.value(fit, problem);
              if (!unblended) unblended = losses[row.name];
            }
            for (const auto& [name, value] : losses)
              measurements.push_back({name, loss.name, value});
            measurements.push_back({"best without the blend", loss.name, unblended.value()});
            return measurements;
          }};
}

/// Each replicate is the mean of several, for data so small that one split says little.
Experiment averaged(const Experiment& experiment, std::uint64_t count) {
  return {experiment.design, [experiment, count](std::uint64_t seed) {
            std::vector<Measurement> means = experiment.replicate(seed);
            for (std::uint64_t extra = 1; extra < count; ++extra) {
              const std::vector<Measurement> more = experiment.replicate(seed + extra);
              for (std::size_t k = 0; k < means.size(); ++k) means[k].value += more[k].value;
            }
            for (Measurement& mean : means) mean.value /= static_cast<double>(count);
            return means;
          }};
}

/// Of the methods that `among` accepts, standardized or raw, the one with the least mean loss.
std::pair<std::string, double> leader(const Results& results, const std::string& design,
                                      const std::string& loss, bool (*among)(Method)) {
  std::pair<std::string, double> best{"none", HUGE_VAL};
  for (const Method method : all_methods()) {
    for (const char* suffix : {"", " (raw)"}) {
      const std::string name = concatenate(method_name(method), suffix);
      const double mean = results.summary(design, name, loss).mean;
      if (among(method) && mean < best.second) best = {name, mean};
    }
  }
  return best;
}

/// The loss of estimate_best and of a rival in each replicate.
app::Picture contest_chart(const Results& results, const std::string& design,
                           const std::string& rival, const std::string& loss) {
  app::LineChart chart{design, "replicate", loss};
  for (const std::string& name : {std::string("estimate_best"), rival}) {
    app::Series series{name, {}, results.values(design, name, loss), false};
    series.x.resize(series.y.size());
    std::iota(series.x.begin(), series.x.end(), 1);
    chart.series.push_back(series);
  }
  return draw(chart);
}

/// n random rows to fit and the others to judge by, of `p` random columns.
Design random_split(const std::string& name, const Eigen::MatrixXd& data, Index n, Index p) {
  return {concatenate(name, " n=", n), [data, n, p](std::uint64_t seed) {
            const std::vector<Index> rows = RandomStream(seed).permutation(data.rows());
            std::vector<Index> columns = RandomStream(seed, 1).permutation(data.cols());
            columns.resize(static_cast<std::size_t>(p));
            std::sort(columns.begin(), columns.end());
            return Problem{
                .X = data(std::vector<Index>(rows.begin(), rows.begin() + n), columns),
                .held_out = data(std::vector<Index>(rows.begin() + n, rows.end()), columns)};
          }};
}

}  // namespace

Study best_on_designs_study(const StudyOptions& options) {
  std::vector<Experiment> experiments;
  for (const Method scale : {Method::pd, Method::lt, Method::ltu}) {
    experiments.push_back(
        contest({std::string(method_name(scale)),
                 [scale](std::uint64_t seed) { return table_problem(scale, 10, 2, seed); }},
                kullback_leibler()));
  }
  return {"best-on-designs", options.quick ? 1 : 10, experiments, [experiments](Results& results) {
            const std::string loss = kullback_leibler().name;
            std::vector<app::Picture> pictures;
            for (const Experiment& experiment : experiments) {
              const Summary ours = results.summary(experiment.design, "estimate_best", loss);
              const auto [rival, theirs] =
                  leader(results, experiment.design, loss, [](Method method) {
                    return method == Method::graphical_lasso || method == Method::ledoit_wolf;
                  });
              results.conclude(
                  "estimate_best beats the graphical lasso and Ledoit-Wolf on " + experiment.design,
                  ours.mean < theirs);
              Results::target(concatenate("its loss, ", fixed(ours.mean, 2), " (s.e. ",
                                          fixed(ours.standard_error, 2), "), is at most half of ",
                                          fixed(theirs, 2), " for ", rival),
                              ours.mean <= theirs / 2);
              pictures.push_back(contest_chart(results, experiment.design, rival, loss));
            }
            results.save_figure("best-on-designs", pictures, 3);
          }};
}

Study best_on_data_study(const StudyOptions& options) {
  std::vector<Design> designs{
      random_split("marks", app::to_matrix(app::bundled_table("marks.csv")), 58, 5),
      random_split("glucose", app::to_matrix(app::bundled_table("glucose.csv")), 45, 8)};
  if (options.data_folder.empty()) {
    std::cerr << "Without --data, only the bundled tables are used.\n";
  } else {
    const auto load = [&options](const char* file, bool transpose) {
      return app::to_matrix(app::parse_table(app::read_file(options.data_folder + "/" + file),
                                             {.transpose = transpose}));
    };
    const Eigen::MatrixXd stocks = load("stocks.csv", false);
    for (const Index n : {100, 200, 600})
      designs.push_back(random_split("stocks", stocks, n, options.quick ? 30 : stocks.cols()));
    designs.push_back(
        random_split("genes", load("leukemia.csv", true), 50, options.quick ? 30 : 100));
  }
  std::vector<Experiment> experiments;
  experiments.reserve(designs.size());
  for (const Design& design : designs) experiments.push_back(contest(design, held_out_loss()));
  for (std::size_t k = 0; k < 2; ++k)
    experiments[k] = averaged(experiments[k], options.quick ? 2 : 40);
  return {"best-on-data", options.quick ? 3 : 5, experiments, [experiments](Results& results) {
            const std::string loss = held_out_loss().name;
            TextTable table{{"data", "best baseline", "its loss", "estimate_best above it", "s.e.",
                             "without the blend"}};
            std::vector<app::Picture> pictures;
            bool near = true;
            bool sane = true;
            for (const Experiment& experiment : experiments) {
              const auto [rival, theirs] =
                  leader(results, experiment.design, loss,
                         [](Method method) { return !is_log_scale(method); });
              std::vector<double> excess = results.values(experiment.design, "estimate_best", loss);
              for (std::size_t k = 0; k < excess.size(); ++k)
                excess[k] -= results.values(experiment.design, rival, loss)[k];
              const Summary above = summarize(excess);
              table.push_back(
                  {experiment.design, rival, fixed(theirs, 4), fixed(above.mean, 4),
                   fixed(above.standard_error, 4),
                   fixed(results.summary(experiment.design, "best without the blend", loss).mean -
                             theirs,
                         4)});
              pictures.push_back(contest_chart(results, experiment.design, rival, loss));
              near = near && above.mean <= 0.005;
              sane = sane &&
                     above.mean + theirs < results.summary(experiment.design, "sample", loss).mean +
                                               3 * above.standard_error;
            }
            results.save_figure("best-on-data", pictures, 3);
            std::cout << "Held-out negative log-likelihood for each row and variable:\n"
                      << app::aligned(table) << '\n';
            results.conclude("estimate_best is no worse than the sample covariance", sane);
            Results::target("estimate_best is never more than 0.005 above the best baseline", near);
          }};
}

}  // namespace logcov::study
