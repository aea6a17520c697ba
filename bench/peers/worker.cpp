// Usage: peer OPERATION ROWS COLUMNS INPUT OUTPUT. The files hold doubles, column by column. Prints
// the least time in seconds.

#include <chrono>
#include <fstream>
#include <iostream>
#include <logcov/parametrization/sigma_o.hpp>
#include <logcov/parametrization/sigma_pd.hpp>
#include <map>

#ifdef LOGCOV_PEER_FITS
#include <logcov/logcov.hpp>
extern template struct logcov::detail::EigenKernels<double>;
#endif

namespace {

using namespace logcov;
using Eigen::MatrixXd;
using Operations = std::map<std::string, MatrixXd (*)(const MatrixXd&)>;

template <MatrixFunctions<double> Functions>
void add_maps(Operations& operations, const std::string& prefix) {
  operations[prefix + "log_triangular"] = [](const MatrixXd& a) {
    return Functions::log_triangular(a);
  };
  operations[prefix + "exp_triangular"] = [](const MatrixXd& a) {
    return Functions::exp_triangular(a);
  };
  operations[prefix + "log_symmetric"] = [](const MatrixXd& a) {
    return Functions::log_symmetric(a);
  };
  operations[prefix + "exp_symmetric"] = [](const MatrixXd& a) {
    return Functions::exp_symmetric(a);
  };
  operations[prefix + "log_rotation"] = [](const MatrixXd& a) {
    return Functions::log_rotation(a);
  };
  operations[prefix + "exp_skew"] = [](const MatrixXd& a) { return Functions::exp_skew(a); };
}

Operations all_operations() {
  Operations operations{
      {"Sigma_pd", [](const MatrixXd& S) { return Sigma_pd<>::from_covariance(S).L(); }},
      {"Sigma_o", [](const MatrixXd& S) { return Sigma_o<>::from_covariance(S).L(); }}};
  add_maps<StructuredFunctions>(operations, "");
#ifdef LOGCOV_PEER_FITS
  add_maps<EigenFunctions>(operations, "eigen_");
  operations["tuned_fit"] = [](const MatrixXd& X) { return estimate<Sigma_ltu<>>(X).precision(); };
  operations["best_fit"] = [](const MatrixXd& X) { return estimate_best(X).precision(); };
  operations["graphical_lasso"] = [](const MatrixXd& X) {
    return estimate_with(X, Method::graphical_lasso, {.penalty = 0.1}).precision();
  };
#endif
  return operations;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 6) throw InvalidArgument("usage: peer OPERATION ROWS COLUMNS INPUT OUTPUT");
  const auto operation = all_operations().at(argv[1]);
  MatrixXd input(std::stol(argv[2]), std::stol(argv[3]));
  if (!std::ifstream(argv[4], std::ios::binary)
           .read(reinterpret_cast<char*>(input.data()), 8 * input.size())) {
    throw InvalidArgument("the input is too short");
  }
  MatrixXd output;
  double least = HUGE_VAL;
  for (double spent = 0; spent < 0.4;) {
    const auto start = std::chrono::steady_clock::now();
    output = operation(input);
    const double seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    least = std::min(least, seconds);
    spent += seconds;
  }
  std::ofstream(argv[5], std::ios::binary)
      .write(reinterpret_cast<const char*>(output.data()), 8 * output.size());
  std::cout << least << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
