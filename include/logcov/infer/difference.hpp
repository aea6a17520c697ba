#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/infer/infer.hpp>
#include <string>

namespace logcov {

/// What `infer_difference` finds: the table of the second group's effects less the first's.
template <Parametrization Model>
class Difference : public EffectTable {
 public:
  /// Each group's own effects, in the same units.
  [[nodiscard]] const Inference<Model>& first() const { return first_; }
  [[nodiscard]] const Inference<Model>& second() const { return second_; }

 private:
  friend struct detail::Access;

  Difference(EffectTable table, Inference<Model> first, Inference<Model> second)
      : EffectTable(std::move(table)), first_(std::move(first)), second_(std::move(second)) {}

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

/// Two samples, and how their errors are to be found.
template <SupportedScalar Scalar>
struct Groups {
  Sample<Scalar> first;
  Sample<Scalar> second;
  ErrorMethod errors;
};

/// Weights that each group finds for itself can describe different parts of one population. So
/// where the default would discount any row, both groups count theirs in full, under the jackknife.
template <SupportedScalar Scalar>
Groups<Scalar> groups_of(const Dataset<Scalar>& first, const Dataset<Scalar>& second,
                         const Question& question, ErrorMethod errors) {
  const auto sample = [&question](const char* which, const Dataset<Scalar>& given,
                                  bool is_gaussian) {
    RowModel<Scalar> model = given.model();
    model.tails_given = model.tails_given || is_gaussian;
    return in_group(which, [&] { return sample_of(given.with_model(model), question); });
  };
  Groups<Scalar> groups{sample("first", first, false), sample("second", second, false), errors};
  if (first.model().ranks != second.model().ranks)
    fail("only one group is ranked: rank both, or neither");
  const bool is_discounted =
      has_discounted_rows(groups.first) || has_discounted_rows(groups.second);
  if (is_discounted && (first.model().tails_given || second.model().tails_given)) {
    groups.first.data = groups.first.data.with_notice(
        rough_errors_notice("as in the second, the rows are weighted by themselves, so the groups "
                            "can differ by their weights alone "
                            "unless both are near to Student's t",
                            "leave the tails to the default, which counts every row"));
  } else if (is_discounted) {
    const bool resamples =
        errors == ErrorMethod::automatic && first.has_rows() && second.has_rows();
    groups = {sample("first", first, true), sample("second", second, true),
              resamples ? ErrorMethod::jackknife : errors};
  }
  if (question.estimation.standardize && !first.model().ranks)
    groups.first.units = groups.second.units =
        pooled_deviations(groups.first.data, groups.second.data);
  return groups;
}

}  // namespace detail

/// Tests whether each effect differs between two independent groups with the same columns.
///
/// Standardized effects are in the pooled standard deviations, so equal slopes agree, however the
/// groups' spreads differ. Only ranks stay in each group's own scores. Unless tails are given, no
/// row is discounted, and heavy tails get the jackknife.
///
///     const auto change = infer_difference<Sigma_ltu<>>(controls, patients);
///     std::cout << change.selected(0.05).size() << " effects differ\n";
template <Parametrization Model, EstimatorInputOf<typename Model::Scalar> First,
          EstimatorInputOf<typename Model::Scalar> Second>
Difference<Model> infer_difference(const First& first, const Second& second,
                                   InferOptions options = {}) {
  using Scalar = typename Model::Scalar;
  using detail::Access;
  if (first.cols() != second.cols())
    detail::fail("the groups have ", first.cols(), " and ", second.cols(),
                 " columns: give both the same");
  const detail::Question question =
      detail::question_of(options, detail::scale_kind<Model>(), first.cols());
  const detail::Groups<Scalar> groups =
      detail::groups_of(Access::dataset(Observations<Scalar>(first)),
                        Access::dataset(Observations<Scalar>(second)), question, options.errors);
  options.errors = groups.errors;
  const auto analyse = [&](const char* which, const detail::Sample<Scalar>& sample) {
    return detail::in_group(
        which, [&] { return Access::make<Inference<Model>>(sample, question, options); });
  };
  const Inference<Model> a = analyse("first", groups.first);
  const Inference<Model> b = analyse("second", groups.second);
  // For Gaussian rows, the logarithm of a ratio of two deviations has at most this variance.
  const double of_units = groups.first.units.size() > 0
                              ? 1 / (groups.first.data.size() + groups.second.data.size())
                              : 0;
  return Access::make<Difference<Model>>(detail::difference_of(a, b, of_units), a, b);
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
