#include "client/python/moments.h"

#include <algorithm>
#include <tuple>

#include "client/python/bridge.h"
#include "core/base/resources.h"

namespace sumcor {
namespace {

// The layouts, the folds, and the rows that were left out.
using Parts = std::tuple<std::vector<View>, std::vector<Covariance>, std::int64_t>;

Moments Joined(const Parts& parts) {
  return {std::get<0>(parts), std::get<1>(parts), std::get<2>(parts)};
}

py::tuple PickleFold(const Covariance& fold) {
  const Array<double>& values = fold.products.values;
  return py::make_tuple(
      fold.rows, fold.means,
      py::bytes(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double)));
}

// Whoever uses the result checks its sizes.
Covariance UnpickleFold(const py::tuple& state) {
  const auto means = state[1].cast<std::vector<double>>();
  const auto bytes = state[2].cast<std::string_view>();
  std::vector<double> products(bytes.size() / sizeof(double));
  bytes.copy(reinterpret_cast<char*>(products.data()), products.size() * sizeof(double));
  return {state[0].cast<std::int64_t>(),
          means,
          {std::ssize(means), std::ssize(means), std::move(products)}};
}

}  // namespace

void DefineMoments(py::module_& module) {
  // Pickles know it by this name.
  py::class_<Covariance>(module, "Moments")
      .def_readonly("rows", &Covariance::rows)
      .def_property_readonly("columns", [](const Covariance& fold) { return fold.means.size(); })
      .def(py::pickle(&PickleFold, &UnpickleFold));
  module.def("check_room", [](std::int64_t columns, int folds, double bytes) {
    Check(CheckRoomForMoments(
        columns, folds, std::min<double>(bytes, static_cast<double>(AvailableMemoryBytes()))));
  });
  module.def("folds_needed", [](const std::vector<std::string>& names, const OptionList& list) {
    return Check(FoldsNeeded(names, Check(ParseOptions(list))));
  });
  module.def("moments_of", [](const std::vector<View>& views, int folds, std::uint64_t seed) {
    return Run([&](Stop) { return MomentsOf(views, folds, seed); }).folds;
  });
  module.def("add_moments", [](const Parts& a, const Parts& b) {
    return Run([&](Stop) { return AddMoments(Joined(a), Joined(b)); }).folds;
  });
  module.def("fit_moments", [](const Parts& parts, const OptionList& list, const Running& how) {
    return how.Fit(list,
                   [&](const auto&... settings) { return FitMoments(Joined(parts), settings...); });
  });
  module.def("correlate_moments", [](const Model& model, const Parts& parts) {
    const Evaluation found = Run([&](Stop) { return model.CorrelateMoments(Joined(parts)); });
    return std::pair(ToJson(found), InPythonsWords(found.warnings));
  });
}

}  // namespace sumcor
