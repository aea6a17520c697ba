#include <logcov/basis/basis.hpp>

#include "harness/harness.hpp"

namespace logcov::testing {

TEST_CASE("alpha runs down the columns of the lower triangle", "[basis]") {
  const auto expand = [](const Basis& basis) {
    return basis.expand(
        VectorXd::LinSpaced(basis.dimension(), 1, static_cast<double>(basis.dimension())));
  };
  CHECK(expand(Basis::symmetric(3)) == MatrixXd{{1, 2, 3}, {2, 4, 5}, {3, 5, 6}});
  CHECK(expand(Basis::diagonal(3)) == MatrixXd{{1, 0, 0}, {0, 2, 0}, {0, 0, 3}});
  CHECK(expand(Basis::skew(3)) == MatrixXd{{0, 1, 2}, {-1, 0, 3}, {-2, -3, 0}});
  CHECK(expand(Basis::lower(3)) == MatrixXd{{1, 0, 0}, {2, 4, 0}, {3, 5, 6}});
  CHECK(expand(Basis::strictly_lower(3)) == MatrixXd{{0, 0, 0}, {1, 0, 0}, {2, 3, 0}});
  CHECK(expand(Basis::block_strictly_lower({2, 1})) == MatrixXd{{0, 0, 0}, {0, 0, 0}, {1, 2, 0}});
  CHECK(expand(Basis::block_symmetric({2, 1})) == MatrixXd{{1, 2, 0}, {2, 3, 0}, {0, 0, 4}});
}

TEST_CASE("every space expands, indexes and inverts consistently", "[basis]") {
  const std::vector<std::pair<Basis, Index>> spaces{{Basis::symmetric(6), 21},
                                                    {Basis::diagonal(6), 6},
                                                    {Basis::skew(6), 15},
                                                    {Basis::lower(6), 21},
                                                    {Basis::strictly_lower(6), 15},
                                                    {Basis::block_strictly_lower({1, 3, 2}), 11},
                                                    {Basis::symmetric(1), 1},
                                                    {Basis::block_symmetric({1, 3, 2}), 10},
                                                    {Basis::skew(1), 0},
                                                    {Basis::block_strictly_lower({4}), 0}};
  for (const auto& [basis, dimension] : spaces) {
    REQUIRE(basis.dimension() == dimension);
    const VectorXd alpha = normal(dimension, 1, 1);
    MatrixXd sum = MatrixXd::Zero(basis.matrix_size(), basis.matrix_size());
    for (Index k = 0; k < dimension; ++k) {
      const Position place = basis.position(k);
      CHECK(basis.index(place.row, place.column) == k);
      CHECK(std::abs(basis.element(k)(place.row, place.column)) == 1);
      sum += alpha(k) * basis.element(k);
    }
    CHECK(basis.expand(alpha) == sum);
    CHECK(basis.coordinates(sum) == alpha);
  }
}

TEST_CASE("a basis refuses what is not in its space", "[basis]") {
  CHECK_REFUSED(Basis::lower(0), InvalidArgument, "p is 0");
  CHECK_REFUSED(Basis::block_symmetric({2, 0}), InvalidArgument, "blocks[1]");
  CHECK_REFUSED(Basis::lower(3).expand(VectorXd(VectorXd::Zero(5))), InvalidArgument, "5 entries",
                "6");
  CHECK_REFUSED(Basis::lower(3).position(6), InvalidArgument, "out of range");
  CHECK_REFUSED(Basis::lower(3).index(0, 1), InvalidArgument, "(0, 1)");
  CHECK_REFUSED(Basis::skew(2).coordinates(identity(2)), InvalidArgument, "(0, 0)", "project");
}

}  // namespace logcov::testing
