#pragma once

#include <logcov/infer/infer.hpp>
#include <string>

namespace logcov {

/// What `infer_difference` finds: the table of the second group's effects less the first's.
template <Parametrization Model>
class Difference : public EffectTable {
 public:
  Difference(Inference<Model> first, Inference<Model> second)
      : EffectTable(group_difference(first, second)),
        first_(std::move(first)),
        second_(std::move(second)) {}

  /// Each group's own effects, in the same units.
  [[nodiscard]] const Inference<Model>& first() const { return first_; }
  [[nodiscard]] const Inference<Model>& second() const { return second_; }

 private:
  Inference<Model> first_;
  Inference<Model> second_;
};

namespace detail {

/// The result of some `work` on a group, whose errors say `which` group that is.
template <std::invocable Work>
std::invoke_result_t<Work> in_group(const char* which, const Work& work) try {
  return work();
} catch (const TooFewRows& error) {
  fail<TooFewRows>("in the ", which, " group, ", error.what());
} catch (const InvalidArgument& error) {
  fail("in the ", which, " group, ", error.what());
} catch (const NotPositiveDefinite& error) {
  fail<NotPositiveDefinite>("in the ", which, " group, ", error.what());
}

}  // namespace detail

/// Tests whether each effect differs between two independent groups with the same columns.
///
/// Standardized effects are in the pooled standard deviations, which are taken as known. So equal
/// slopes agree, however the groups' spreads differ. Only ranks stay in each group's own scores.
///
///     const auto change = infer_difference<Sigma_ltu<>>(controls, patients, {.effect =
///     Effect::direct}); std::cout << change.selected(0.05).size() << " effects differ\n";
template <Parametrization Model, EstimatorInputOf<typename Model::Scalar> First,
          EstimatorInputOf<typename Model::Scalar> Second>
Difference<Model> infer_difference(const First& first, const Second& second,
                                   const InferOptions& options = {}) {
  using Scalar = typename Model::Scalar;
  using detail::Access;
  if (first.cols() != second.cols())
    detail::fail("the groups have ", first.cols(), " and ", second.cols(),
                 " columns: give both the same");
  const detail::Question question =
      detail::question_of(options, detail::scale_kind<Model>(), first.cols());
  detail::Sample<Scalar> a = detail::in_group("first", [&] {
    return detail::sample_of(Access::dataset(Observations<Scalar>(first)), question);
  });
  detail::Sample<Scalar> b = detail::in_group("second", [&] {
    return detail::sample_of(Access::dataset(Observations<Scalar>(second)), question);
  });
  if (a.asked.ranks != b.asked.ranks)
    detail::fail("only one group is ranked: rank both, or neither");
  if (options.standardize && !a.asked.ranks)
    a.units = b.units = detail::pooled_deviations(a.data, b.data);
  return {detail::in_group("first",
                           [&] { return Access::make<Inference<Model>>(a, question, options); }),
          detail::in_group("second",
                           [&] { return Access::make<Inference<Model>>(b, question, options); })};
}

}  // namespace logcov
