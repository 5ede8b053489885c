#include "client/python/moments.h"

#include "client/python/bridge.h"
#include "coordinator/fit_from_moments.h"
#include "core/base/resources.h"
#include "core/problem/option_table.h"

namespace sumcor {
namespace {

Model ModelOf(ModelData data) { return Model(std::make_shared<const ModelData>(std::move(data))); }

py::tuple PickleMoments(const Moments& moments) {
  py::bytes products(nullptr, moments.means.size() * moments.means.size() * sizeof(double));
  PackRows(moments.products, PyBytes_AsString(products.ptr()));
  return py::make_tuple(moments.rows, moments.means, products);
}

Moments UnpickleMoments(const py::tuple& state) {
  Moments moments{state[0].cast<std::int64_t>(), state[1].cast<std::vector<double>>(), {}};
  const auto products = state[2].cast<std::string_view>();
  const std::size_t width = moments.means.size();
  if (products.size() != width * width * sizeof(double))
    throw py::value_error("these pickled moments are damaged");
  moments.products = Matrix(std::ssize(moments.means), std::ssize(moments.means));
  UnpackRows(products.data(), moments.products);
  return moments;
}

}  // namespace

void DefineMoments(py::module_& module) {
  using Parts = const std::vector<const Moments*>&;
  py::class_<Moments>(module, "Moments")
      .def_readonly("rows", &Moments::rows)
      .def("merged", Merged, py::call_guard<py::gil_scoped_release>())
      .def(py::pickle(&PickleMoments, &UnpickleMoments));
  module.def("memory_bytes", AvailableMemoryBytes);
  module.def("folds_of_moments", [](const std::vector<std::string>& names, const OptionList& list) {
    return Check(FoldsOfMoments(names, Check(ParseOptions(list))));
  });
  module.def("moments_of", [](const std::vector<View>& views, const py::buffer& buffer, int folds) {
    const Array<std::int64_t> fold_of = Borrow<std::int64_t>(buffer);
    return Run([&](Stop) {
      return MomentsOfFolds(views, {fold_of.data(), fold_of.size()}, folds);
    });
  });
  module.def(
      "stand_ins",
      [](const std::vector<View>& layouts, const Moments& moments, int components) {
        return StandInViews(layouts, {&moments}, components);
      },
      py::call_guard<py::gil_scoped_release>());
  module.def("fit_moments", [](const std::vector<View>& layouts, Parts folds,
                               const OptionList& list, const py::object& show) {
    const FitOptions options = Check(ParseOptions(list));
    return RunShowingProgress(show, [&](const FitControl& control) -> absl::StatusOr<Model> {
      ASSIGN_OR_RETURN(ModelData data, FitMoments(layouts, folds, options, control));
      return ModelOf(std::move(data));
    });
  });
  module.def("with_signs", [](const Model& model, const std::vector<double>& skewness) {
    return ModelOf(Check(WithSigns(model.data(), skewness)));
  });
}

}  // namespace sumcor
