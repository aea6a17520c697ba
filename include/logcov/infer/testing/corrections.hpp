#pragma once

#include <algorithm>
#include <logcov/infer/options.hpp>
#include <vector>

namespace logcov::detail {

/// The least rate at which each test would be rejected.
inline std::vector<double> q_values(const std::vector<double>& p_values, Correction correction) {
  const Index m = size_of(p_values);
  const std::vector<Index> order =
      increasing_order<double>(Eigen::Map<const Eigen::VectorXd>(p_values.data(), m));
  std::vector<double> q(p_values.size());
  if (correction == Correction::holm) {
    double largest = 0;
    for (Index k = 0; k < m; ++k) {
      largest = std::max(largest, static_cast<double>(m - k) * at(p_values, at(order, k)));
      at(q, at(order, k)) = std::min(largest, 1.0);
    }
    return q;
  }
  double factor = 1;
  for (Index k = 2; k <= m && correction == Correction::benjamini_yekutieli; ++k)
    factor += 1 / static_cast<double>(k);
  double least = 1;
  for (Index k = m; k > 0; --k) {
    least = std::min(least, factor * static_cast<double>(m) / static_cast<double>(k) *
                                at(p_values, at(order, k - 1)));
    at(q, at(order, k - 1)) = least;
  }
  return q;
}

}  // namespace logcov::detail
