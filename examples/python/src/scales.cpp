#include "python/src/calling.hpp"

namespace logcov::python {
namespace {

using Scale = detail::FactoredModel<double>;
using Blocks = std::vector<Index>;

/// A member without arguments that takes O(p³) time.
template <class Result>
auto dense_member(Result (Scale::*member)() const) {
  return [member](const Scale& model) {
    return computed([&] { return (model.*member)(); }, is_brief(model.dimension()));
  };
}

void bind_shared_members(py::module_& module) {
  py::class_<Scale>(module, "Parametrization")
      .def("dimension", &Scale::dimension)
      .def("alpha", [](const Scale& model) -> Eigen::VectorXd { return model.alpha(); })
      .def("L", &Scale::L)
      .def("exp_L", dense_member(&Scale::exp_L))
      .def("covariance", dense_member(&Scale::covariance))
      .def("precision", dense_member(&Scale::precision))
      .def("log_determinant", &Scale::log_determinant)
      .def(
          "log_likelihood",
          [](const Scale& model, const Matrix& X) {
            return computed([&] { return model.log_likelihood(X); },
                            is_brief(model.dimension(), X.rows()));
          },
          py::arg("X"), "The Gaussian log-density with mean 0, summed over the rows.");
}

/// The class with its two logarithms, which take the `Extra` arguments too.
template <Parametrization Model, class... Extra>
py::class_<Model, Scale> bind_scale(py::module_& module, const char* name, const char* doc,
                                    const std::same_as<py::arg> auto&... extra) {
  py::class_<Model, Scale> scale(module, name, doc);
  scale.def_static(
      "from_covariance",
      [](const Matrix& matrix, const Extra&... more) {
        return computed([&] { return Model::from_covariance(matrix, more...); },
                        is_brief(matrix.rows()));
      },
      py::arg("covariance"), extra...);
  scale.def_static(
      "from_precision",
      [](const Matrix& matrix, const Extra&... more) {
        return computed([&] { return Model::from_precision(matrix, more...); },
                        is_brief(matrix.rows()));
      },
      py::arg("precision"), extra...);
  scale.attr("__module__") = "logcov";  // the name that pickles hold
  return scale;
}

/// For pickle: the class, and the arguments of its constructor.
template <Parametrization Model>
py::tuple reduced(const Model& model) {
  const py::object type = py::type::of<Model>();
  if constexpr (requires { model.blocks(); }) {
    return py::make_tuple(type, py::make_tuple(model.blocks(), model.alpha(), model.delta()));
  } else if constexpr (requires { model.d(); }) {
    return py::make_tuple(type, py::make_tuple(model.alpha(), model.d()));
  } else {
    return py::make_tuple(type, py::make_tuple(model.alpha()));
  }
}

template <Parametrization Model>
void bind_without_diagonal(py::module_& module, const char* name, const char* doc) {
  bind_scale<Model>(module, name, doc)
      .def(py::init<const Matrix&>(), py::arg("alpha"))
      .def_static("from_L", &Model::template from_L<Matrix>, py::arg("L"))
      .def("__reduce__", &reduced<Model>);
}

template <Parametrization Model>
void bind_with_diagonal(py::module_& module, const char* name, const char* doc) {
  bind_scale<Model>(module, name, doc)
      .def(py::init<const Matrix&, const Matrix&>(), py::arg("alpha"), py::arg("d"))
      .def_static("from_L", &Model::template from_L<Matrix, Matrix>, py::arg("L"), py::arg("d"))
      .def("d", [](const Model& model) -> Eigen::VectorXd { return model.d(); })
      .def("__reduce__", &reduced<Model>);
}

/// A model with arrows as a fit with mean 0 and unit scales, so that one code interprets both.
template <Directed Model>
app::Result as_result(const Model& model) {
  const Index p = model.dimension();
  return {"", {}, to_any(Fit<Model>(model, Eigen::VectorXd::Zero(p), Eigen::VectorXd::Ones(p)))};
}

}  // namespace

void bind_scales(py::module_& module) {
  bind_shared_members(module);
  bind_without_diagonal<Sigma_pd<>>(
      module, "Sigma_pd",
      "Σ = e^L, with L symmetric. alpha is its lower triangle, column by column.");
  bind_without_diagonal<Sigma_lt<>>(
      module, "Sigma_lt",
      "Σ = e^L (e^L)ᵀ, with L lower triangular. alpha is that triangle, column by column.");
  bind_with_diagonal<Sigma_o<>>(
      module, "Sigma_o",
      "Σ = e^L e^D (e^L)ᵀ, with L skew-symmetric. d holds the logarithms of the eigenvalues.");
  bind_with_diagonal<Sigma_ltu<>>(
      module, "Sigma_ltu",
      "Σ = e^L e^D (e^L)ᵀ, with L strictly lower triangular. d holds the log residual variances.");
  bind_scale<Sigma_bt<>, Blocks>(
      module, "Sigma_bt",
      "As Sigma_ltu, in consecutive blocks of the given sizes. D is block diagonal.",
      py::arg("blocks"))
      .def(py::init<const Blocks&, const Matrix&, const Matrix&>(), py::arg("blocks"),
           py::arg("alpha"), py::arg("delta"))
      .def_static("from_L", &Sigma_bt<>::from_L<Matrix, Matrix>, py::arg("blocks"), py::arg("L"),
                  py::arg("D"))
      .def("blocks", &Sigma_bt<>::blocks)
      .def("delta", [](const Sigma_bt<>& model) -> Eigen::VectorXd { return model.delta(); })
      .def("D", &Sigma_bt<>::D)
      .def("__reduce__", &reduced<Sigma_bt<>>);
  module.def("as_fit", &as_result<Sigma_lt<>>);
  module.def("as_fit", &as_result<Sigma_ltu<>>);
  module.def("as_fit", &as_result<Sigma_bt<>>);
}

}  // namespace logcov::python
