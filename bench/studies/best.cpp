// estimate_best against the baselines, on the paper's designs.

#include "studies/contest.hpp"

namespace logcov::study {
namespace {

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

}  // namespace

Study best_on_designs_study(const StudyOptions& options) {
  std::vector<Experiment> experiments;
  for (const Method scale : {Method::pd, Method::lt, Method::ltu}) {
    experiments.push_back(
        contest({std::string(method_name(scale)),
                 [scale](std::uint64_t seed) { return table_problem(scale, 10, 2, seed); }},
                {kullback_leibler()}));
  }
  return {"best-on-designs", options.quick ? 1 : 10, experiments, [experiments](Results& results) {
            const std::string loss = kullback_leibler().name;
            std::vector<app::Picture> pictures;
            for (const Experiment& experiment : experiments) {
              const Summary ours = results.summary(experiment.design, "estimate_best", loss);
              const std::string rival = leader(results, experiment.design, loss,
                                               {Method::graphical_lasso, Method::ledoit_wolf});
              const double theirs = results.summary(experiment.design, rival, loss).mean;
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

}  // namespace logcov::study
