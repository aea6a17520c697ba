#pragma once

#include <cmath>
#include <logcov/estimate/rows/tail_weights.hpp>
#include <logcov/support/distributions.hpp>
#include <vector>

namespace logcov::detail {

/// A row's squared distance from a fit to the other rows.
struct Radius {
  double distance;
  double dimensions;
  double weight;
};

/// Student's t, with a scale for its distances.
struct RadialLaw {
  double degrees;
  double scale;
  double log_likelihood;  ///< For each unit of weight.
};

/// The best scale at these degrees of freedom.
inline RadialLaw radial_law(const std::vector<Radius>& radii, double degrees, double scale) {
  for (double change = 1, steps = 0; change > 1e-5 && steps < 100; ++steps) {
    double distances = 0;
    double dimensions = 0;
    for (const auto& [distance, own, weight] : radii) {
      const double factor =
          std::isinf(degrees) ? 1 : (degrees + own) / (degrees + distance / scale);
      distances += weight * factor * distance;
      dimensions += weight * factor * own;
    }
    change = std::abs(distances / dimensions / scale - 1);
    scale = distances / dimensions;
  }
  double sum = 0;
  double total = 0;
  for (const auto& [distance, own, weight] : radii) {
    sum +=
        weight * (student_log_density(distance / scale, own, degrees) - own / 2 * std::log(scale));
    total += weight;
  }
  return {degrees, scale, sum / total};
}

/// The most likely law with ν from 1 to 200, by golden sections of log ν.
inline RadialLaw best_radial_law(const std::vector<Radius>& radii) {
  constexpr double golden = 0.3819660112501051;
  double low = 0;
  double high = std::log(200.0);
  double middle = low + golden * (high - low);
  RadialLaw best = radial_law(radii, std::exp(middle), 1);
  while (high - low > 0.005) {
    const bool above = high - middle > middle - low;
    const double probe =
        above ? middle + golden * (high - middle) : middle - golden * (middle - low);
    const RadialLaw law = radial_law(radii, std::exp(probe), best.scale);
    if (law.log_likelihood > best.log_likelihood) {
      (above ? low : high) = std::exchange(middle, probe);
      best = law;
    } else {
      (above ? high : low) = probe;
    }
  }
  return best;
}

/// What `Tails::automatic` finds.
struct TailChoice {
  double degrees = infinity<double>;
  std::vector<Index> outliers{};
};

/// Estimates ν, and finds the gross outliers.
///
/// Weights alone cannot resist a cluster of more than n / (p + ν) outliers. So the search starts
/// from the four fifths of the rows that are nearest to the medians, fits Student's t, and admits
/// every row that is plausible under it, until there is no other. Real heavy tails thin out by
/// degrees and are all admitted. Outliers lie beyond a gap.
template <SupportedScalar Scalar>
class TailSearch {
 public:
  TailSearch(const MatrixX<Scalar>& X, const RowModel<Scalar>& model,
             const std::vector<Index>& rows)
      : rows_(rows), view_(X, model, rows), size_(model.size_of(rows)), weights_(view_.weights()) {}

  TailChoice run() && {
    constexpr int most_rounds = 30;
    constexpr double least_rows = 10;
    if (weights_.empty() || effective_count(weights_) < least_rows) return {};
    const double edge = weighted_quantile(view_.sizes(), weights_, 0.8);
    for (std::size_t k = 0; k < weights_.size(); ++k) {
      if (view_.sizes()[k] > edge) weights_[k] = 0;
    }
    ScatterFit<Scalar> fit = view_.start();
    RadialLaw law{4, 1, 0};
    std::vector<Radius> inside;
    for (int round = 0; round < most_rounds; ++round) {
      const double before = law.degrees;
      fit.run(weights_, before, Effort::ranking);
      const std::vector<Radius> radii = radii_of(fit);
      inside = informative(radii);
      if (inside.empty()) return {};
      law = best_radial_law(inside);
      if (!admit(radii, law, fit.rank()) && std::abs(1 / law.degrees - 1 / before) < 0.003) break;
    }

    TailChoice choice;
    for (std::size_t k = 0; k < weights_.size(); ++k) {
      if (weights_[k] == 0) choice.outliers.push_back(at(rows_, view_.places()[k]));
    }
    // The Gaussian stays unless it loses by more than Schwarz's criterion asks, and by more than 8.
    const double gain = law.log_likelihood - radial_law(inside, infinity<double>, 1).log_likelihood;
    if (law.degrees < 100 && 2 * size_ * gain > std::max(std::log(size_), 8.0)) {
      const double places = law.degrees < 10 ? 100 : 10;
      choice.degrees = std::round(law.degrees * places) / places;
    }
    return choice;
  }

 private:
  /// A row's own part in the fit is undone, so that those inside and outside can be compared.
  [[nodiscard]] std::vector<Radius> radii_of(const ScatterFit<Scalar>& fit) const {
    const double dimensions = fit.dimensions();
    std::vector<Radius> radii;
    for (Index k = 0; k < std::ssize(weights_); ++k) {
      const double share = at(fit.shares(), k);
      const double distance = at(fit.distances(), k);
      const double rest = std::max((1 - share) * (1 - share - share * distance), 1e-6);
      radii.push_back({distance / rest * dimensions / fit.rank(), dimensions * fit.observed(k),
                       at(weights_, k)});
    }
    return radii;
  }

  /// Those of the admitted rows, unless they sit at the centre, where no tails can explain them.
  [[nodiscard]] std::vector<Radius> informative(std::vector<Radius> radii) const {
    std::vector<double> means;
    means.reserve(radii.size());
    for (const Radius& radius : radii) means.push_back(radius.distance / radius.dimensions);
    const double median = weighted_quantile(means, weights_, 0.5);
    std::erase_if(radii, [median](const Radius& radius) {
      const double least = radius.dimensions >= 4 ? median / 50 : 0;
      return radius.weight == 0 || !(radius.distance > least * radius.dimensions);
    });
    return radii;
  }

  /// Admits the rows within twice the distance that one table in a hundred would reach. Returns
  /// whether there were any.
  bool admit(const std::vector<Radius>& radii, const RadialLaw& law, double rank) {
    // A covariance from few rows gives even Gaussian rows such tails.
    const double degrees = std::min(law.degrees, std::max(effective_count(weights_) - rank, 2.0));
    const double rare = 0.01 / effective_count(view_.weights());
    bool any = false;
    for (std::size_t k = 0; k < radii.size(); ++k) {
      const double distance = radii[k].distance / law.scale / 2;
      if (weights_[k] > 0 || student_distance_tail(distance, radii[k].dimensions, degrees) < rare)
        continue;
      weights_[k] = view_.weights()[k];
      any = true;
    }
    return any;
  }

  const std::vector<Index>& rows_;
  TailView<Scalar> view_;
  double size_;
  std::vector<double> weights_;  ///< 0 for a row that is not admitted.
};

}  // namespace logcov::detail
