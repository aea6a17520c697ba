#include <iostream>
#include <numbers>

#include "cli/commands.hpp"
#include "cli/fitting.hpp"
#include "cli/storing.hpp"
#include "common/data.hpp"
#include "common/failure.hpp"
#include "common/text.hpp"

namespace logcov::app {

void run_score(const Request& request) {
  if (!request.reading.columns.empty() || !request.reading.drop.empty()) {
    refuse("the model says which variables are scored: leave out --columns and --drop");
  }
  const Result result = restore(from_json(read_file(request.model_file)));
  const Table table = read_variables(request.file, request.reading, result.names);
  Eigen::MatrixXd X = to_matrix(table);
  if (!result.mean_known) {
    notify("the model came from a covariance matrix and has no mean, so these rows' own is used");
    X.rowwise() -= Eigen::RowVectorXd(X.colwise().mean());
  }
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
