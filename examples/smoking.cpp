// The paper's smoking story: why effects are best compared with long paths discounted.
// The coefficients are made up.

#include <cstdio>
#include <logcov/logcov.hpp>

int main() {
  using namespace logcov;
  enum : Index { parents_smoke, smokes, lung_cancer };
  Eigen::Matrix3d B = Eigen::Matrix3d::Zero();
  B(smokes, parents_smoke) = 0.8;
  B(lung_cancer, smokes) = 0.6;
  B(lung_cancer, parents_smoke) = 0.2;
  const auto model = from_regression<Sigma_ltu<>>(B, Eigen::Vector3d::Ones());

  std::puts("effect on lung cancer   direct   total   discounted");
  for (const Index cause : {parents_smoke, smokes}) {
    const PathEffects<double> effect = path_effects(model, cause, lung_cancer);
    std::printf("%-22s %7.2f %7.2f %12.2f\n", cause == smokes ? "smokes" : "parents smoke",
                effect.direct, effect.total, effect.discounted);
  }
  std::puts("By total effects the parents seem to matter most. Discounted, smoking does.");
}
