#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/parametrization/parametrization.hpp>
#include <logcov/support/indices.hpp>
#include <vector>

namespace logcov {

/// A fit of a parametrization.
template <class T>
concept FittedParametrization = requires(const T& fit) {
  requires Parametrization<std::remove_cvref_t<decltype(fit.model())>>;
  { fit.scales() } -> std::convertible_to<VectorX<typename T::Scalar>>;
  { fit.order() } -> std::convertible_to<std::vector<Index>>;
};

/// A parametrization, or a fit of one. For a fit, variables are the data's columns.
template <class T>
concept Interpretable = Parametrization<T> || FittedParametrization<T>;

/// `Sigma_ltu`, `Sigma_lt` or `Sigma_bt`, or a fit of one.
template <class T>
concept Directed = Interpretable<T> &&
    (T::is_directed || std::remove_cvref_t<decltype(std::declval<T>().model())>::is_directed);

/// The units of an effect.
enum class Units {
  /// The variables' own: a fit's scales are undone.
  data,
  /// Standard deviations: the scales of a standardized fit, and otherwise the model's.
  standardized,
};

namespace detail {

/// A model with the way back to the caller's variables.
template <SupportedScalar Scalar>
struct Subject {
  Factorization<Scalar> parts;
  std::vector<Index> order;  ///< The caller's index of each model variable.
  VectorX<Scalar> scales;    ///< Of each model variable.

  [[nodiscard]] Index size() const { return parts.dimension(); }

  /// The model's index of one of the caller's variables.
  [[nodiscard]] Index place(Index variable, std::string_view name) const {
    require_index(variable, size(), name);
    return std::find(order.begin(), order.end(), variable) - order.begin();
  }

  /// The caller's indices of some model variables.
  [[nodiscard]] std::vector<Index> variables(std::vector<Index> places) const {
    for (Index& place : places) place = at(order, place);
    return places;
  }

  /// What one of model variable k measures in `units`.
  [[nodiscard]] Scalar unit(Index k, Units units) const {
    if (units == Units::data) return scales(k);
    if (!scales.isOnes(0)) return 1;
    return 1 / parts.apply({.transposed = true}, VectorX<Scalar>::Unit(size(), k)).norm();
  }

  [[nodiscard]] VectorX<Scalar> all_units(Units units) const {
    VectorX<Scalar> result(size());
    for (Index k = 0; k < size(); ++k) result(k) = unit(k, units);
    return result;
  }

  /// A matrix over the model's variables, in the caller's order.
  [[nodiscard]] MatrixX<Scalar> reordered(const MatrixX<Scalar>& matrix) const {
    const std::vector<Index> places = inverse_permutation(order);
    return gather(matrix, places, places);
  }
};

template <Interpretable Model>
Subject<typename Model::Scalar> subject_of(const Model& model) {
  using Scalar = typename Model::Scalar;
  if constexpr (Parametrization<Model>) {
    return {Access::factorization(model), index_range(model.dimension()),
            VectorX<Scalar>::Ones(model.dimension())};
  } else {
    return {Access::factorization(model.model()), model.order(),
            gather<Scalar>(model.scales(), model.order(), {0})};
  }
}

}  // namespace detail
}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
