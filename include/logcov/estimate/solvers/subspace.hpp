#pragma once

#include <logcov/support/indices.hpp>
#include <utility>
#include <vector>

namespace logcov::detail {

/// The directions in which an optimizer may move θ. Each lists its non-zero entries.
template <SupportedScalar Scalar>
class Subspace {
 public:
  using Vector = VectorX<Scalar>;

  /// One direction for each of the `free` places of a θ of this length.
  Subspace(Index length, const std::vector<Index>& free) : length_(length) {
    for (const Index place : free) directions_.push_back({{place, 1}});
  }

  /// A `direction` may leave out the last entries of θ.
  void add(const Vector& direction) {
    std::vector<std::pair<Index, Scalar>>& entries = directions_.emplace_back();
    for (Index place = 0; place < direction.size(); ++place) {
      if (direction(place) != 0) entries.emplace_back(place, direction(place));
    }
  }

  [[nodiscard]] Index size() const { return size_of(directions_); }

  /// The sum of the directions, times these coefficients.
  [[nodiscard]] Vector expand(const Vector& coefficients) const {
    Vector theta = Vector::Zero(length_);
    for (Index k = 0; k < size(); ++k) {
      for (const auto& [place, value] : at(directions_, k)) theta(place) += coefficients(k) * value;
    }
    return theta;
  }

  /// The inner product of each direction with a vector.
  [[nodiscard]] Vector products(const Vector& vector) const {
    Vector sums = Vector::Zero(size());
    for (Index k = 0; k < size(); ++k) {
      for (const auto& [place, value] : at(directions_, k)) sums(k) += value * vector(place);
    }
    return sums;
  }

 private:
  Index length_;
  std::vector<std::vector<std::pair<Index, Scalar>>> directions_;
};

}  // namespace logcov::detail
