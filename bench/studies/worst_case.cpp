// The worst that estimate_best does against Ledoit-Wolf, on many real tables in their own units.

#include <filesystem>
#include <set>

#include "common/data.hpp"
#include "studies/catalogue.hpp"

namespace logcov::study {
namespace {

constexpr double greatest_lag = 0.15;

/// n random rows to fit and the others to judge by, without the columns that those n leave
/// constant.
Design split_of_varying_columns(const std::string& name, const Eigen::MatrixXd& data, Index n) {
  return {name, [data, n](std::uint64_t seed) {
            const std::vector<Index> rows = RandomStream(seed).permutation(data.rows());
            const std::vector<Index> training(rows.begin(), rows.begin() + n);
            std::vector<Index> columns;
            for (Index j = 0; j < data.cols(); ++j) {
              if (data(training, j).minCoeff() < data(training, j).maxCoeff()) columns.push_back(j);
            }
            return Problem{
                .X = data(training, columns),
                .held_out = data(std::vector<Index>(rows.begin() + n, rows.end()), columns)};
          }};
}

void report_worst_cases(Results& results, const std::vector<std::string>& designs) {
  TextTable table{{"data", "mean gain", "least gain"}};
  std::vector<double> all;
  for (const std::string& design : designs) {
    std::vector<double> gains = results.values(design, "ledoit-wolf", student_loss().name);
    for (std::size_t k = 0; k < gains.size(); ++k)
      gains[k] -= results.values(design, "estimate_best", student_loss().name)[k];
    table.push_back({design, fixed(summarize(gains).mean, 3), fixed(std::ranges::min(gains), 3)});
    all.insert(all.end(), gains.begin(), gains.end());
  }
  table.push_back({"all", fixed(summarize(all).mean, 3), fixed(std::ranges::min(all), 3)});
  std::cout << "Gains of estimate_best over Ledoit-Wolf, in Student-t loss for each row and "
               "variable:\n"
            << app::aligned(table) << '\n';
  results.conclude("it is ahead on average", summarize(all).mean > 0);
  const auto behind = std::ranges::count_if(all, [](double gain) { return gain < -greatest_lag; });
  Results::target(concatenate("no split is over ", greatest_lag, " behind (", behind, " of ",
                              all.size(), " are)"),
                  behind == 0);
}

}  // namespace

Study worst_case_study(const StudyOptions& options) {
  constexpr Index least_held_out = 10;
  const std::string folder = options.data_folder.empty() ? LOGCOV_DATA_DIR : options.data_folder;
  std::set<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() == ".csv") files.insert(entry.path());
  }
  std::vector<Design> designs;
  std::vector<std::string> names;
  for (const std::filesystem::path& file : files) {
    const Eigen::MatrixXd data = app::to_matrix(app::parse_table(app::read_file(file.string())));
    for (const Index n : options.quick ? std::vector<Index>{15} : std::vector<Index>{15, 40, 150}) {
      if (n + least_held_out > data.rows()) continue;
      names.push_back(concatenate(file.stem().string(), " n=", n));
      designs.push_back(split_of_varying_columns(names.back(), data, n));
    }
  }
  const Estimator best{"estimate_best", [](const Eigen::MatrixXd& X) { return estimate_best(X); }};
  return {"worst-case", options.quick ? 1 : 10,
          cross(designs, {best, method("ledoit-wolf", Method::ledoit_wolf)}, {student_loss()}),
          [names](Results& results) { report_worst_cases(results, names); }};
}

}  // namespace logcov::study
