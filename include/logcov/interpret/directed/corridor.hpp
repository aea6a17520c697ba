#pragma once

#include <logcov/interpret/effects.hpp>
#include <vector>

namespace logcov::detail {

/// The variables that lie on some path between two of a directed model's, in the model's order.
///
/// Entry (to, from) of any function of a triangular matrix depends on these alone.
template <SupportedScalar Scalar>
class Corridor {
 public:
  /// `from` and `to` are the caller's indices.
  Corridor(const Subject<Scalar>& subject, Index from, Index to)
      : subject_(subject), start_(subject.place(from, "from")), end_(subject.place(to, "to")) {
    // Entries come column by column: forwards they find descendants, and backwards ancestors.
    std::vector<bool> descends(to_size(subject.size()));
    at(descends, start_) = true;
    subject.parts.alpha().for_each([&](Index i, Index j, Scalar value) {
      if (i > end_ || !at(descends, j)) return;
      at(descends, i) = true;
      entries_.push_back(make_entry(i, j, value));
    });
    std::vector<bool> leads(descends.size());
    at(leads, end_) = at(descends, end_);
    for (auto entry = entries_.rbegin(); entry != entries_.rend(); ++entry) {
      if (at(leads, entry->row)) at(leads, entry->column) = true;
    }
    std::vector<int> places(leads.size(), -1);
    for (Index k = start_; k <= end_; ++k) {
      if (!at(leads, k)) continue;
      at(places, k) = static_cast<int>(nodes_.size());
      nodes_.push_back(k);
    }
    std::erase_if(entries_, [&leads](const Entry<Scalar>& entry) { return !at(leads, entry.row); });
    for (Entry<Scalar>& entry : entries_)
      entry = {at(places, entry.row), at(places, entry.column), entry.value};
  }

  /// 0 if no path joins the two; otherwise they are the first and the last.
  [[nodiscard]] Index size() const { return size_of(nodes_); }

  /// The caller's index of the k-th.
  [[nodiscard]] Index variable(Index k) const { return at(subject_.order, at(nodes_, k)); }

  /// What turns an effect of the first on the last into `units`.
  [[nodiscard]] Scalar conversion(Units units) const {
    return subject_.unit(end_, units) / subject_.unit(start_, units);
  }

  /// The model's e^L on these variables, stored sparsely.
  [[nodiscard]] Exponential<Scalar> factor() const {
    VectorX<Scalar> units = subject_.parts.outer().units();
    if (units.size() > 0) units = gather<Scalar>(units, nodes_, {0});
    return {{Basis::lower(size()), entries_}, 1, units, policy_exp<Scalar, StructuredFunctions>};
  }

  /// B, U or L on these variables, as a dense matrix.
  [[nodiscard]] MatrixX<Scalar> effects(Effect kind) const {
    const auto side = static_cast<double>(size());
    require_memory(8 * side * side * sizeof(Scalar), default_memory_limit,
                   concatenate("following the paths through ", size(), " variables"),
                   "threshold the model further");
    return effects_under(factor(), kind);
  }

 private:
  const Subject<Scalar>& subject_;
  Index start_;
  Index end_;
  std::vector<Index> nodes_;
  Entries<Scalar> entries_;
};

}  // namespace logcov::detail
