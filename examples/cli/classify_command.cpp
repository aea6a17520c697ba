#include <iostream>

#include "cli/commands.hpp"
#include "cli/fitting.hpp"
#include "cli/summary.hpp"
#include "common/data.hpp"
#include "common/failure.hpp"
#include "common/progress.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

struct Task {
  const Eigen::MatrixXd& training;
  const std::vector<Index>& labels;
  const Eigen::MatrixXd& test;
  const EstimateOptions& options;
};

template <CovarianceModel Model>
Eigen::MatrixXd posterior_on_path(const Task& task) {
  const auto path = [&task](const Eigen::MatrixXd& residuals) {
    return ThresholdPath<Model>(residuals, task.options);
  };
  return linear_discriminant(task.training, task.labels, path,
                             {.thresholds = 12, .seed = task.options.seed})
      .posterior(task.test);
}

/// An open threshold is tuned on validation error; any other open setting, on likelihood.
Eigen::MatrixXd posterior(Method method, const Task& task) {
  if (!task.options.threshold && !task.options.edges) {
    if (method == Method::pd) return posterior_on_path<Sigma_pd<>>(task);
    if (method == Method::o) return posterior_on_path<Sigma_o<>>(task);
    if (method == Method::lt) return posterior_on_path<Sigma_lt<>>(task);
    if (method == Method::ltu) return posterior_on_path<Sigma_ltu<>>(task);
    if (method == Method::bt) return posterior_on_path<Sigma_bt<>>(task);
    if (method == Method::thresholded_covariance)
      return posterior_on_path<MatrixCovariance<>>(task);
  }
  const auto fit = [&](const Eigen::MatrixXd& residuals) {
    return estimate_with(residuals, method, task.options);
  };
  return linear_discriminant(task.training, task.labels, fit).posterior(task.test);
}

Index most_probable(const Eigen::MatrixXd& probabilities, Index row) {
  Index best = 0;
  probabilities.row(row).maxCoeff(&best);
  return best;
}

void print_predictions(const Eigen::MatrixXd& probabilities, const Table& test,
                       const Classes& classes) {
  std::cout << "row,class";
  for (const std::string& name : classes.names) std::cout << ',' << csv_field("P(" + name + ")");
  for (Index i = 0; i < probabilities.rows(); ++i) {
    std::cout << '\n'
              << test.row_number(i) << ','
              << csv_field(detail::at(classes.names, most_probable(probabilities, i)));
    for (Index k = 0; k < probabilities.cols(); ++k) std::cout << ',' << exact(probabilities(i, k));
  }
  std::cout << '\n';
}

/// Counts of (true class, predicted class). Each class is dealt evenly into the folds, and all
/// tuning happens within a fold's training rows.
Eigen::MatrixXi cross_validate(Method method, const Eigen::MatrixXd& X, const Classes& classes,
                               const EstimateOptions& options) {
  std::vector<Index> dealt = detail::Random(options.seed).permutation(X.rows());
  std::stable_sort(dealt.begin(), dealt.end(), [&](Index a, Index b) {
    return detail::at(classes.labels, a) < detail::at(classes.labels, b);
  });
  const std::vector<Index> all = detail::index_range(X.cols());
  const Index folds = std::min(options.folds, X.rows());
  Eigen::MatrixXi counts =
      Eigen::MatrixXi::Zero(std::ssize(classes.names), std::ssize(classes.names));
  ProgressBar bar("classifying");
  for (Index fold = 0; fold < folds; ++fold) {
    bar.show(static_cast<double>(fold) / static_cast<double>(folds));
    detail::Split split;
    std::vector<Index> labels;
    for (Index k = 0; k < X.rows(); ++k) {
      (k % folds == fold ? split.held_out : split.training).push_back(detail::at(dealt, k));
      if (k % folds != fold) labels.push_back(detail::at(classes.labels, detail::at(dealt, k)));
    }
    const Eigen::MatrixXd probabilities =
        posterior(method, {detail::gather(X, split.training, all), labels,
                           detail::gather(X, split.held_out, all), options});
    for (Index i = 0; i < probabilities.rows(); ++i) {
      ++counts(detail::at(classes.labels, detail::at(split.held_out, i)),
               most_probable(probabilities, i));
    }
  }
  return counts;
}

}  // namespace

void run_classify(const Request& request) {
  if (request.reading.label.empty() && !request.reading.transpose) {
    refuse(
        "the classes are not given: name their column with --label, or give --transpose if they "
        "are the header");
  }
  const Table table = read_table(read_file(request.file), request.file, request.reading);
  const Classes classes(table);
  for (Index k = 0; k < std::ssize(classes.names); ++k) {
    if (std::count(classes.labels.begin(), classes.labels.end(), k) >= 2) continue;
    refuse("class ", listed({detail::at(classes.names, k)}),
           " has one row: each class needs at least 2, so check the labels");
  }
  const Eigen::MatrixXd X = observations(table, request);
  const Method method = chosen_method(request);
  EstimateOptions options = estimate_options(request, table, X);
  detail::require_valid(options);
  if (!options.ridge && method <= Method::bt)
    options.ridge = X.rows() > 3 * X.cols() ? 1e-4 : detail::paper_ridge(X.rows(), X.cols());
  if (!request.test_file.empty()) {
    const Table test = read_variables(request.test_file, request.reading, table.names);
    return print_predictions(posterior(method, {X, classes.labels, to_matrix(test), options}), test,
                             classes);
  }
  const Eigen::MatrixXi counts = cross_validate(method, X, classes, options);
  const Index errors = X.rows() - counts.trace();
  TextTable confusion{{"true \\ predicted"}};
  for (Index i = 0; i < counts.rows(); ++i) {
    confusion[0].push_back(shortened(detail::at(classes.names, i), 20));
    confusion.push_back({confusion[0].back()});
    for (Index j = 0; j < counts.cols(); ++j)
      confusion.back().push_back(std::to_string(counts(i, j)));
  }
  std::cout << "Linear discriminant analysis of " << X.rows() << " rows and " << X.cols()
            << " variables, scale " << method_name(method) << ".\nCross-validated error: " << errors
            << " of " << X.rows() << " ("
            << fixed(100 * static_cast<double>(errors) / static_cast<double>(X.rows()), 1)
            << "%).\n\n"
            << aligned(confusion);
}

}  // namespace logcov::app
