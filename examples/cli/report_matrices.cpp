#include "cli/html.hpp"
#include "cli/report_sections.hpp"
#include "common/failure.hpp"
#include "common/svg.hpp"

namespace logcov::app {

std::string matrix_section(const Result& result, const AnyFit<>& logarithmic, bool own_scale) {
  constexpr Index most_shown = 200;
  const Index p = result.fit.dimension();
  const Index count = std::min(p, most_shown);
  std::vector<Index> places;  // in the model's order
  std::vector<Index> shown;
  std::vector<std::string> names;
  Eigen::MatrixXd probes = Eigen::MatrixXd::Zero(p, count);
  for (Index k = 0; k < count; ++k) {
    shown.push_back(at(logarithmic.order(), places.emplace_back(k * p / count)));
    names.push_back(result.name(shown.back()));
    probes(shown.back(), k) = 1;
  }
  const auto picture = [&](const std::string& title,
                           const std::function<double(Index, Index)>& entry) {
    HeatMap map{title, {}, Palette::signed_values, names, names};
    for (Index k = 0; k < count * count; ++k) {
      if (k % count == 0) map.rows.emplace_back();
      map.rows.back().push_back(entry(k / count, k % count));
    }
    return svg_document({draw(map)});
  };
  const auto unit_diagonal = [&](const std::string& title, const Eigen::MatrixXd& columns) {
    const Eigen::MatrixXd part = columns(shown, Eigen::seqN(0, count));
    return picture(title, [&part](Index i, Index j) {
      return i == j ? NAN : part(i, j) / std::sqrt(part(i, i)) / std::sqrt(part(j, j));
    });
  };
  Eigen::SparseMatrix<double> L;
  visit_log_scale(logarithmic, [&L](const auto& typed) { L = typed.model().sparse_L(); });
  visit_as<Sigma_bt<>>(logarithmic,
                       [&L](const Fit<Sigma_bt<>>& typed) { L += typed.model().sparse_D(); });
  return element("h2", "One matrix on three scales") +
         element("p", concatenate("These are the matrices of the fit (", result.method,
                                  "), not the sample's. Σ and Σ⁻¹ are scaled to a unit diagonal, "
                                  "and the diagonals are left blank.",
                                  count < p ? concatenate(" Shown are ", count, " of the ", p,
                                                          " variables, evenly spaced.")
                                            : "")) +
         unit_diagonal("Covariance Σ", result.fit.multiply(probes)) +
         unit_diagonal("Precision Σ⁻¹", result.fit.solve(probes)) +
         picture(own_scale ? "Log scale" : "Log scale: ltu", [&](Index i, Index j) {
           return i == j ? NAN : L.coeff(at(places, i), at(places, j));
         });
}

}  // namespace logcov::app
