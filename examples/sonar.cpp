// One fit of the sonar echoes, dense as Σ and as Σ⁻¹, and sparse on the log scale. Writes SVG:
//   examples/run example sonar > sonar.svg

#include <iostream>
#include <logcov/logcov.hpp>

#include "common/data.hpp"
#include "common/failure.hpp"
#include "common/svg.hpp"

namespace {

/// The sizes of a symmetric matrix's entries off its diagonal.
logcov::app::Picture sizes_of(const Eigen::MatrixXd& matrix, const std::string& name) {
  using namespace logcov;
  app::HeatMap map{"", {}, app::Palette::magnitudes};
  for (Index band = 1; band <= matrix.rows(); ++band)
    map.y_ticks.push_back(app::concatenate("band ", band));
  map.x_ticks = map.y_ticks;
  Index count = 0;
  for (Index i = 0; i < matrix.rows(); ++i) {
    std::vector<double>& row = map.rows.emplace_back();
    for (Index j = 0; j < matrix.cols(); ++j) {
      row.push_back(i == j ? 0 : matrix(i, j));
      count += j < i && matrix(i, j) != 0 ? 1 : 0;
    }
  }
  map.title = app::concatenate(name, ": ", count, " of ", matrix.rows() * (matrix.rows() - 1) / 2,
                               " pairs are not 0");
  return app::draw(map);
}

}  // namespace

int main() {
  using namespace logcov;
  const auto fit =
      estimate<Sigma_pd<>>(app::to_matrix(app::bundled_table("sonar.csv")), {.edges = 150});
  std::cout << app::svg_document(
      {sizes_of(fit.correlation(), "Σ"), sizes_of(fit.partial_correlation(), "Σ⁻¹"),
       sizes_of(fit.model().L(), "log Σ")},
      3);
}
