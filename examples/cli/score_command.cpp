#include <iostream>
#include <numbers>

#include "cli/commands.hpp"
#include "cli/reading.hpp"
#include "cli/storing.hpp"
#include "common/data.hpp"
#include "common/failure.hpp"
#include "common/table/cells.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

Eigen::RowVectorXd given_mean(const std::string& text, Index p) {
  const std::vector<std::string> words = split(text, ',');
  if (words.size() != 1 && std::ssize(words) != p)
    refuse("--mean has ", words.size(), " numbers: give one for each of the model's ", p,
           " variables, or one for all");
  Eigen::RowVectorXd mean(p);
  for (Index j = 0; j < p; ++j) {
    const std::string& word = at(words, words.size() == 1 ? 0 : j);
    mean(j) = parse_number(word, '.').value_or(NAN);
    if (!std::isfinite(mean(j))) refuse("--mean has '", shortened(word), "': give finite numbers");
  }
  return mean;
}

/// The rows' deviations from their mean, for a model that has none.
Eigen::MatrixXd centred(const Eigen::MatrixXd& X, const Request& request) {
  if (!request.mean.empty()) return X.rowwise() - given_mean(request.mean, X.cols());
  if (X.rows() < 2) {
    refuse(
        "the model came from a covariance matrix and has no mean, and a single row cannot supply "
        "one: give it with --mean, or score several rows together");
  }
  notify(
      "the model came from a covariance matrix and has no mean, so these rows' own is used: if you "
      "know it, give it with --mean");
  // Rows lie nearer to their own mean than to the true one, by this factor.
  const auto n = static_cast<double>(X.rows());
  return (X.rowwise() - Eigen::RowVectorXd(X.colwise().mean())) * std::sqrt(n / (n - 1));
}

}  // namespace

void run_score(const Request& request) {
  if (!request.reading.columns.empty() || !request.reading.drop.empty()) {
    refuse("the model says which variables are scored: leave out --columns and --drop");
  }
  const Result result = restore(from_json(read_file(request.model_file)));
  const Table table = read_variables(request.file, request.reading, result.names);
  if (result.mean_known && !request.mean.empty())
    refuse("the model has a mean of its own: leave out --mean");
  if (!result.fit.notices().empty())
    notify(concatenate("the model was saved with notices: 'logcov fit ", request.model_file,
                       "' shows them"));
  const Eigen::MatrixXd X =
      result.mean_known ? to_matrix(table) : centred(to_matrix(table), request);
  const Eigen::VectorXd distances = result.fit.squared_mahalanobis(X);
  const auto p = static_cast<double>(X.cols());
  const Eigen::VectorXd scores =
      -(distances.array() + result.fit.log_determinant() + p * std::log(2 * std::numbers::pi)) / 2;
  if (request.print.empty()) {
    std::cout << X.rows() << " rows under the saved " << shortened(result.method, 100)
              << " model:\n"
              << aligned(
                     {{"log-likelihood", rounded(scores.sum(), 10)},
                      {"for each row and variable", rounded(scores.mean() / p, 10)},
                      {concatenate("mean squared Mahalanobis distance (about ", p, " if it fits)"),
                       rounded(distances.mean(), 10)}});
    return;
  }
  std::cout << "row,log_likelihood,squared_mahalanobis\n";
  for (Index i = 0; i < X.rows(); ++i)
    std::cout << table.row_number(i) << ',' << exact(scores(i)) << ',' << exact(distances(i))
              << '\n';
}

}  // namespace logcov::app
