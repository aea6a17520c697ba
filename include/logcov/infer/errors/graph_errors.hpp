#pragma once

#include <logcov/infer/errors/derivative.hpp>
#include <vector>

namespace logcov::detail {

/// The errors of regressions on known parents. Those of two variables r and q are correlated only
/// within a block: Cov(B_r, B_q) = Ω_rq · M_r S(parents of r, parents of q) M_q / n, with M the
/// parents' precision.
///
/// The terms are for a change of B itself, and `rows` holds each variable's 1 / n.
template <SupportedScalar Scalar>
class GraphErrors {
 public:
  using Matrix = MatrixX<Scalar>;

  /// The arguments must outlive it.
  GraphErrors(const Regressions<Scalar>& fit, const std::vector<Sandwich<Scalar>>& terms)
      : fit_(fit),
        recursion_(fit.recursion()),
        terms_(terms),
        all_(index_range(recursion_.size())) {}

  [[nodiscard]] Matrix variances(const VectorX<Scalar>& rows) const {
    constexpr Index chunk = 128;
    std::vector<Link> links;
    for_each_block(recursion_.blocks, [&](Index first, Index size) {
      const Matrix omega = fit_.residual_block(first);
      for (Index k = 0; k < omega.size(); ++k) {
        const Index r = first + k % size;
        const Index q = first + k / size;
        if (recursion_.parent_count(r) > 0 && recursion_.parent_count(q) > 0)
          links.push_back({r, q, omega(k) * std::sqrt(rows(r) * rows(q))});
      }
    });
    return parallel_sum<Scalar>(size_of(links) / chunk + 1, [&](Index k) {
      return of_links(
          {links.begin() + k * chunk, links.begin() + std::min((k + 1) * chunk, size_of(links))});
    });
  }

  /// As `covariances_with_own_scale`. The error of B_r has the covariance Cov(Y_i, ε_r) M_r
  /// S(parents, i) with the logarithm of variable i's standard deviation.
  [[nodiscard]] Matrix with_own_scale() const {
    const Index p = recursion_.size();
    const Matrix loadings = product(fit_.factor(), transposed(fit_.residual_root()));
    return parallel_sum<Scalar>(size_of(terms_), [&](Index a) {
      Matrix sums = Matrix::Zero(p, p);
      for (Index r = 0; r < p; ++r) {
        const std::vector<Index>& own = at(recursion_.parents, r);
        const Matrix slopes =
            product(gather(fit_.covariance(), all_, own), fit_.parent_precision(r));
        const VectorX<Scalar> weights = at(terms_, a).left.col(r).cwiseProduct(loadings.col(r));
        for (Index k = 0; k < slopes.cols(); ++k)
          sums.col(at(own, k)) += weights.cwiseProduct(slopes.col(k));
      }
      return product(sums, at(terms_, a).right, {.right = true});
    });
  }

 private:
  struct Link {
    Index r;
    Index q;
    Scalar covariance;
  };

  [[nodiscard]] Matrix of_links(const std::vector<Link>& links) const {
    const Index p = recursion_.size();
    const Index count = size_of(links);
    const std::vector<std::pair<Index, Index>> pairs = term_pairs(size_of(terms_));
    Matrix lefts(p, count * size_of(pairs));
    Matrix rights(p, lefts.cols());
    for (Index k = 0; k < count; ++k) {
      const auto [r, q, covariance] = at(links, k);
      const std::vector<Index>& of_r = at(recursion_.parents, r);
      const std::vector<Index>& of_q = at(recursion_.parents, q);
      const Matrix middle =
          product(fit_.parent_precision(q),
                  product(gather(fit_.covariance(), of_q, of_r), fit_.parent_precision(r)));
      std::vector<Matrix> plain;
      std::vector<Matrix> solved;
      for (const Sandwich<Scalar>& term : terms_) {
        plain.push_back(transposed(gather(term.right, of_r, all_)));
        solved.push_back(transposed_product(gather(term.right, of_q, all_), middle));
      }
      for (Index m = 0; m < size_of(pairs); ++m) {
        const auto [a, b] = at(pairs, m);
        const Scalar weight = a == b ? covariance : 2 * covariance;
        lefts.col(m * count + k) =
            weight * at(terms_, a).left.col(r).cwiseProduct(at(terms_, b).left.col(q));
        rights.col(m * count + k) = at(plain, a).cwiseProduct(at(solved, b)).rowwise().sum();
      }
    }
    return product(lefts, transposed(rights), {.result = true});
  }

  const Regressions<Scalar>& fit_;
  const Recursion& recursion_;
  const std::vector<Sandwich<Scalar>>& terms_;
  std::vector<Index> all_;
};

}  // namespace logcov::detail
