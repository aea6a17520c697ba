#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <logcov/linalg/triangular/gauss_legendre.hpp>
#include <logcov/support/checks.hpp>
#include <vector>

namespace logcov::detail {

/// A node for log A = ∫₀¹ (A − I)((1 − t) I + t A)⁻¹ dt. Near 1, `rest` = 1 − t keeps its digits.
template <SupportedScalar Scalar>
struct LogNode {
  Scalar t;
  Scalar rest;
  Scalar weight;
};

/// Builds a quadrature rule for that integral, to an error estimated on a few probe vectors.
///
/// Gauss–Legendre rules of growing size are tried on a piece of the interval until two agree, and
/// otherwise the piece is cut. Pieces are ranges of u = log(t / (1 − t)). The inner ones integrate
/// in u, where the poles keep their distance, so the rule grows only with the logarithm of A's
/// condition number.
template <SupportedScalar Scalar>
class LogQuadrature {
 public:
  using Rule = std::vector<LogNode<Scalar>>;

  /// `term` gives a node's weighted integrand, applied to probes whose norm is `probe_norm`.
  using Term = std::function<MatrixX<Scalar>(const LogNode<Scalar>&)>;

  LogQuadrature(Term term, Scalar probe_norm, double tolerance) : term_(std::move(term)) {
    const Scalar size = sum(piece(-infinity<Scalar>, infinity<Scalar>, 4)).norm();
    tolerance_ =
        std::max(std::pow(epsilon<Scalar>, Scalar{4} / 5), static_cast<Scalar>(tolerance)) * size +
        32 * epsilon<Scalar> * probe_norm;
    noise_ceiling_ = std::sqrt(epsilon<Scalar>) * size;
    cover(-infinity<Scalar>, infinity<Scalar>);
  }

  [[nodiscard]] const Rule& rule() const { return rule_; }

 private:
  static constexpr std::array<int, 15> sizes{1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 20, 24, 28};
  static constexpr int max_pieces = 200;

  static Scalar logistic(Scalar u) { return 1 / (1 + std::exp(-u)); }

  static Rule piece(Scalar low, Scalar high, int size) {
    Rule nodes;
    for (const auto [x, weight] : gauss_legendre<Scalar>(size)) {
      if (std::isinf(low)) {
        const Scalar length = logistic(high);
        nodes.push_back({x * length, 1 - x * length, weight * length});
      } else if (std::isinf(high)) {
        const Scalar length = logistic(-low);
        nodes.push_back({1 - x * length, x * length, weight * length});
      } else {
        const Scalar u = low + x * (high - low);
        nodes.push_back(
            {logistic(u), logistic(-u), weight * (high - low) * logistic(u) * logistic(-u)});
      }
    }
    return nodes;
  }

  [[nodiscard]] MatrixX<Scalar> sum(const Rule& nodes) const {
    MatrixX<Scalar> total = term_(nodes.front());
    for (std::size_t k = 1; k < nodes.size(); ++k) total += term_(nodes[k]);
    return representable(std::move(total), "the matrix logarithm");
  }

  /// Appends the smallest rule that is accurate on a piece, if there is one.
  bool settle(Scalar low, Scalar high) {
    MatrixX<Scalar> estimate = sum(piece(low, high, sizes[0]));
    Scalar previous_gap = infinity<Scalar>;
    for (std::size_t k = 0; k + 1 < sizes.size(); ++k) {
      MatrixX<Scalar> better = sum(piece(low, high, sizes[k + 1]));
      const Scalar gap = (better - estimate).norm();
      // Near an end, a pole that the nodes miss also gives a small and steady gap.
      const bool inner = std::isfinite(low) && std::isfinite(high);
      // Rules of nearly one size say too little of whether the gaps still shrink.
      const bool is_telling = sizes[k] >= 8;
      const bool only_rounding =
          is_telling && inner && gap < noise_ceiling_ && gap > previous_gap / 2;
      if (gap <= tolerance_ || only_rounding) {
        const Rule nodes = piece(low, high, sizes[k]);
        rule_.insert(rule_.end(), nodes.begin(), nodes.end());
        return true;
      }
      if (is_telling && gap > noise_ceiling_ && gap > previous_gap / 4) return false;
      previous_gap = gap;
      estimate = std::move(better);
    }
    return false;
  }

  void cover(Scalar low, Scalar high) {
    if (++pieces_ > max_pieces) {
      fail<NumericalError>("the pilot is too ill-conditioned for its logarithm to be integrated: ",
                           "raise the ridge, standardize, or ask for dense storage");
    }
    if (settle(low, high)) return;
    constexpr Scalar stride = 6;
    Scalar cut = (low + high) / 2;
    if (std::isinf(low)) cut = std::isinf(high) ? 0 : high - stride;
    if (std::isinf(high) && !std::isinf(low)) cut = low + stride;
    cover(low, cut);
    cover(cut, high);
  }

  Term term_;
  Scalar tolerance_;
  Scalar noise_ceiling_;
  Rule rule_;
  int pieces_ = 0;
};

}  // namespace logcov::detail
