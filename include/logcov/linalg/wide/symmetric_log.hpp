#pragma once

#include <cmath>
#include <logcov/linalg/spectral/symmetric_eigen.hpp>
#include <logcov/linalg/triangular/cholesky.hpp>
#include <logcov/linalg/triangular/inverse_and_root.hpp>
#include <logcov/linalg/wide/log_quadrature.hpp>
#include <logcov/linalg/wide/low_rank.hpp>
#include <logcov/support/random.hpp>
#include <optional>

namespace logcov::detail {

/// The value that `extra` has at every variable that the low-rank part touches, if there is one.
template <SupportedScalar Scalar>
std::optional<Scalar> common_extra(const Root<Scalar>& root) {
  std::optional<Scalar> common;
  for (Index i = 0; i < root.extra.size(); ++i) {
    if (root.columns.row(i).isZero(0)) continue;
    if (common.value_or(root.extra(i)) != root.extra(i)) return {};
    common = root.extra(i);
  }
  return common.value_or(root.extra(0));
}

/// log(Δ + Z Zᵀ) − log Δ as a sum over quadrature nodes. By Woodbury's identity each is
/// D Z (I + t Zᵀ D Z)⁻¹ Zᵀ D, with D = ((1 − t) I + t Δ)⁻¹.
template <SupportedScalar Scalar>
std::vector<LowRankTerm<Scalar>> woodbury_terms(const MatrixX<Scalar>& z,
                                                const VectorX<Scalar>& extra, double tolerance) {
  const Scalar centre = std::sqrt(extra.minCoeff()) * std::sqrt(extra.maxCoeff() + z.squaredNorm());
  const auto make_term = [&](const LogNode<Scalar>& node) {
    const VectorX<Scalar> scales = (node.rest * centre + node.t * extra.array()).inverse();
    MatrixX<Scalar> capacitance = node.t * column_gram<Scalar>(scales.cwiseSqrt().asDiagonal() * z);
    capacitance.diagonal().array() += 1;
    const MatrixX<Scalar> root = lower_inverse(cholesky(capacitance, "the pilot"));
    return LowRankTerm<Scalar>{scales, node.weight * centre * column_gram(root, true)};
  };
  const auto probes = RandomStream(0).normal_matrix<Scalar>(z.rows(), tile);
  const auto apply_term = [&](const LogNode<Scalar>& node) -> MatrixX<Scalar> {
    const auto [scales, core] = make_term(node);
    const MatrixX<Scalar> reduced = transposed_product<Scalar>(z, scales.asDiagonal() * probes);
    return scales.asDiagonal() * product(z, product(core, reduced));
  };
  const LogQuadrature<Scalar> quadrature(apply_term, probes.norm(), tolerance);
  std::vector<LowRankTerm<Scalar>> terms;
  for (const LogNode<Scalar>& node : quadrature.rule()) terms.push_back(make_term(node));
  return terms;
}

/// The logarithm of a positive diagonal plus rank r, in O(p² r).
///
/// If the diagonal is cI, the logarithm is (log c) I plus rank r, from the spectrum of Zᵀ Z.
template <SupportedScalar Scalar>
Selection<Scalar> wide_symmetric_log(const Root<Scalar>& root, const Keep& keep) {
  // Orthogonal columns keep rounding in Z's null space from reaching the result.
  const Spectrum<Scalar> spectrum = symmetric_eigen(
      column_gram<Scalar>(root.extra.cwiseSqrt().cwiseInverse().asDiagonal() * root.columns));
  const MatrixX<Scalar> z = product(root.columns, spectrum.vectors);
  std::vector<LowRankTerm<Scalar>> terms;
  if (const std::optional<Scalar> common = common_extra(root)) {
    const VectorX<Scalar> slopes = spectrum.values.unaryExpr(
        [](Scalar value) { return value <= 0 ? 1 : std::log1p(value) / value; });
    terms.push_back({VectorX<Scalar>::Ones(z.rows()), (slopes / *common).asDiagonal()});
  } else {
    terms = woodbury_terms(z, root.extra, keep.tolerance);
  }
  Selection<Scalar> selection = select_low_rank(z, terms, keep);
  selection.diagonal += logarithms(root.extra);
  return selection;
}

}  // namespace logcov::detail
