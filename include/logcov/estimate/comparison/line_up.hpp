#pragma once

#include <logcov/estimate/comparison/row.hpp>
#include <string>
#include <vector>

// Which methods take part in a comparison, and which of them in the stack.

namespace logcov::detail {

/// Above this many variables, a default comparison is choosy.
inline constexpr Index few_variables = 100;

/// The rows to be filled in. One with a failure is left out, for that reason.
template <SupportedScalar Scalar>
std::vector<ComparisonRow<Scalar>> line_up(const Dataset<Scalar>& data,
                                           const EstimateOptions& options,
                                           const std::vector<Method>& methods, bool wide) {
  const bool units_differ = data.deviations().maxCoeff() > data.deviations().minCoeff() * 5 / 4;
  std::vector<ComparisonRow<Scalar>> rows;
  for (const Method method : methods.empty() ? all_methods() : methods) {
    const std::string name(method_name(method));
    const auto is_by_default = [&](unsigned trait) {
      return methods.empty() && has_trait(method, trait);
    };
    if (is_by_default(trait::unlisted) ||
        (has_trait(method, trait::blocks) && options.blocks.empty()))
      continue;
    if (is_by_default(trait::slow) && data.cols() > few_variables) {
      rows.push_back(
          {.name = name,
           .method = method,
           .failure = "left out above 100 variables, where it takes longer than all the others"});
    } else if (is_by_default(trait::dense) && wide) {
      rows.push_back({.name = name,
                      .method = method,
                      .failure = "left out for wide data, since tuning it takes dense matrices"});
    } else {
      const bool invariant = !has_trait(method, trait::units);
      if (options.standardize || invariant) rows.push_back({name, method, true});
      if (!invariant && (!options.standardize || (units_differ && !wide)))
        rows.push_back({name + " (raw)", method, false});
    }
  }
  return rows;
}

/// Whether a row seldom earns weight unless its kind of structure is there. Among many variables it
/// waits for a sign of that. `standardize` is the options'.
template <SupportedScalar Scalar>
bool is_in_reserve(const ComparisonRow<Scalar>& row, bool standardize) {
  const Method method = row.method.value();
  return has_trait(method, trait::reserve) ||
         (standardize && !row.standardized && is_log_scale(method));
}

/// Whether a row is of the kind that the stack takes, whatever its score. The stack of wide data
/// can take no other.
template <SupportedScalar Scalar>
bool is_stacked(const ComparisonRow<Scalar>& row, bool wide) {
  return wide ? has_trait(row.method.value(), trait::spectral) && row.standardized
              : has_trait(row.method.value(), trait::stacked);
}

}  // namespace logcov::detail
