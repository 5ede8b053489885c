#include "client/python/moments.h"

#include <algorithm>
#include <tuple>

#include "client/python/bridge.h"
#include "core/base/resources.h"
#include "sumcor/chunks.h"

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

// Of a matrix of doubles in C's order.
DenseMatrix CopyOfArray(const py::buffer& array) {
  const py::buffer_info info = array.request();
  if (info.ndim != 2 || info.itemsize != sizeof(double))
    throw py::type_error("expected a matrix of doubles");
  const auto* const values = static_cast<const double*>(info.ptr);
  return {info.shape[0], info.shape[1], std::vector(values, values + info.size)};
}

void DefineChunks(py::module_& module) {
  using Arrays = std::pair<py::buffer, py::buffer>;
  module.def(
      "view_of_chunks",
      [](std::int64_t rows, std::int64_t cols, py::handle ask) {
        return ViewOfChunks(rows, cols,
                            [ask](const DenseMatrix& task,
                                  const ChunkNumbers& given) -> absl::StatusOr<ChunkNumbers> {
                              const py::gil_scoped_acquire locked;
                              try {
                                const auto [by_row, common] =
                                    ask(task, given.by_row, given.common).cast<Arrays>();
                                return ChunkNumbers{CopyOfArray(by_row), CopyOfArray(common)};
                              } catch (const std::exception& error) {
                                return absl::UnknownError(error.what());
                              }
                            });
      },
      py::keep_alive<0, 3>());
  module.def("answer_for_chunk", [](const View& chunk, const py::buffer& task,
                                    const py::buffer& by_row, const py::buffer& common) {
    const DenseMatrix words = CopyOfArray(task);
    const ChunkNumbers given{CopyOfArray(by_row), CopyOfArray(common)};
    const ChunkNumbers found = Run([&](Stop) { return AnswerForChunk(chunk, words, given); });
    return std::pair(found.by_row, found.common);
  });
}

}  // namespace

void DefineMoments(py::module_& module) {
  DefineChunks(module);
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
