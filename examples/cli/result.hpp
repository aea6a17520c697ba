#pragma once

#include <optional>
#include <string>
#include <vector>

#include <logcov/logcov.hpp>
#include "common/indices.hpp"

namespace logcov::app {

/// Unshrunk estimates for the report of a fit.
struct Intervals {
  std::optional<EffectTable> table{};
  std::vector<std::string> meaning{};  ///< Sentences on what the estimates are.
  /// Where their errors come from, or why there are none.
  std::string note = "they need the data, and this report is of a saved model";
};

/// A fit with its variables' names.
struct Result {
  std::string method;
  std::vector<std::string> names;
  AnyFit<> fit;
  std::optional<Comparison<double>> comparison{};
  bool mean_known = true;  ///< Not for a fit to a published covariance matrix.
  // A saved model has none of these.
  Intervals intervals{};
  std::vector<std::string> reading_notes{};
  std::vector<std::size_t> row_numbers{};  ///< Of the fitted rows, among the file's observations.

  [[nodiscard]] const std::string& name(Index variable) const { return at(names, variable); }
};

using FactorModel = WithFactors<AnyModel<>>;

/// Of a `FactorModel`: the fit of what the factors leave.
inline AnyFit<> without_factors(const AnyFit<>& fit) {
  return graph_of(fit_cast<FactorModel>(fit).value());
}

/// Calls visit(typed fit) if the model, apart from any factors, is one of `Models`. Returns whether
/// it was.
template <CovarianceModel... Models, class Visit>
bool visit_as(const AnyFit<>& fit, const Visit& visit) {
  if (fit.model().get_if<FactorModel>()) return visit_as<Models...>(without_factors(fit), visit);
  const auto attempt = [&visit](const auto& typed) {
    if (typed) visit(*typed);
    return typed.has_value();
  };
  return (attempt(fit_cast<Models>(fit)) || ...);
}

template <class Visit>
bool visit_log_scale(const AnyFit<>& fit, const Visit& visit) {
  return visit_as<Sigma_pd<>, Sigma_o<>, Sigma_lt<>, Sigma_ltu<>, Sigma_bt<>>(fit, visit);
}

template <class Visit>
bool visit_directed(const AnyFit<>& fit, const Visit& visit) {
  return visit_as<Sigma_lt<>, Sigma_ltu<>, Sigma_bt<>>(fit, visit);
}

inline bool has_log_scale(const AnyFit<>& fit) {
  return visit_log_scale(fit, [](const auto&) {});
}

inline void sort_strongest_first(std::vector<Edge>& edges) {
  std::ranges::stable_sort(edges, std::greater<>(),
                           [](const Edge& edge) { return std::abs(edge.weight); });
}

/// The edges of a log scale, strongest first.
inline std::optional<std::vector<Edge>> ranked_edges(const AnyFit<>& fit) {
  std::optional<std::vector<Edge>> found;
  if (visit_log_scale(fit, [&found](const auto& typed) { found = edges(typed); }))
    sort_strongest_first(*found);
  return found;
}

}  // namespace logcov::app
