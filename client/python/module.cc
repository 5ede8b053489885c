// sumcor._core: the C++ SDK for the Python package. Options and results cross as text, so that each
// is defined once, and arrays as buffers, so that nothing depends on NumPy's version.
#include <condition_variable>
#include <mutex>
#include <numeric>
#include <thread>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "client/conform.h"
#include "client/job_json.h"
#include "client/python/bridge.h"
#include "client/python/moments.h"
#include "client/report/report.h"
#include "client/scoring.h"
#include "client/search.h"
#include "coordinator/fit_in_process.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/subset.h"
#include "core/data/view.h"
#include "core/model/neighbours.h"
#include "core/problem/option_table.h"
#include "io/read.h"
#include "io/read_options.h"
#include "io/store/model_file.h"
#include "io/store/summary_json.h"
#include "sumcor/client.h"

namespace sumcor {
namespace {

Table RunForTable(absl::FunctionRef<absl::StatusOr<Table>(ThreadPool&)> work) {
  Table table = Run([&](Stop) {
    ThreadPool pool(0);
    return work(pool);
  });
  table.warnings = InPythonsWords(table.warnings);
  return table;
}

ReadOptions ReadOptionsOf(const std::string& name, const OptionList& list) {
  ReadOptions options{.name = name};
  for (const auto& [key, value] : list) Check(SetReadOption(key, value, options));
  return options;
}

void DefineViews(py::module_& module) {
  py::class_<DenseMatrix>(module, "Matrix", py::buffer_protocol())
      .def_buffer([](const DenseMatrix& matrix) {
        const std::int64_t size = sizeof(double);
        return py::buffer_info(const_cast<double*>(matrix.values.data()),
                               {matrix.rows, matrix.cols}, {matrix.cols * size, size},
                               /*readonly=*/true);
      });
  py::class_<Table>(module, "Table")
      .def_readonly("row_ids", &Table::row_ids)
      .def_readonly("columns", &Table::columns)
      .def_readonly("values", &Table::values)
      .def_readonly("labels", &Table::labels)
      .def_readonly("warnings", &Table::warnings);
  py::class_<View>(module, "View")
      .def_static(
          "dense",
          [](std::int64_t rows, std::int64_t cols, const py::buffer& values) {
            return View{"", DenseMatrix{rows, cols, Borrow<double>(values)}};
          },
          py::keep_alive<0, 3>())
      .def_static(
          "sparse",
          [](std::int64_t rows, std::int64_t cols, const py::buffer& starts,
             const py::buffer& columns, const py::buffer& values) {
            return View{"", SparseMatrix{rows, cols, Borrow<std::int64_t>(starts),
                                         Borrow<std::int32_t>(columns), Borrow<double>(values)}};
          },
          py::keep_alive<0, 3>(), py::keep_alive<0, 4>(), py::keep_alive<0, 5>())
      .def_static("text",
                  [](std::vector<std::string> lines) {
                    return View{"", Text{std::move(lines)}};
                  })
      .def_static("read",
                  [](const std::string& path, const OptionList& list) {
                    const ReadOptions options = ReadOptionsOf("", list);
                    return Run([&](Stop) { return OnlyView(ReadViews(path, options, {})); });
                  })
      .def(
          "with_categories",
          [](const View& view, const std::map<std::int64_t, std::vector<std::string>>& labels) {
            return Check(EncodeCategories(view, labels));
          },
          py::keep_alive<0, 1>())
      .def("describe_index",
           [](View& view, const std::string& name, bool open) {
             view.origin = {.ids = "its index", .id_name = name, .ids_open = open};
           })
      .def("set_missing",
           [](View& view, const std::string& rule) {
             view.missing = ReadOptionsOf("", {{"missing", rule}}).missing;
           })
      .def_property_readonly("shape",
                             [](const View& view) {
                               return std::pair(view.rows(), std::holds_alternative<Text>(view.data)
                                                                 ? 0
                                                                 : ColumnsOf(view));
                             })
      .def("first_values",
           [](const View& view) {
             const auto* dense = std::get_if<DenseMatrix>(&view.data);
             const auto* sparse = std::get_if<SparseMatrix>(&view.data);
             const std::string_view bytes = dense != nullptr    ? BytesOf(dense->values)
                                            : sparse != nullptr ? BytesOf(sparse->values)
                                                                : "";
             return py::bytes(bytes.substr(0, 4096));
           })
      .def("without_first",
           [](const View& view, std::int64_t count) {
             RowList rows(view.rows() - count);
             std::iota(rows.begin(), rows.end(), count);
             return SelectRows(view, rows);
           })
      .def_readwrite("name", &View::name)
      .def_readwrite("feature_names", &View::feature_names)
      .def_readwrite("row_ids", &View::row_ids);
  module.def("inspect", [](const std::vector<View>& views) {
    Inspection inspection = Run([&](Stop) { return InspectInProcess(views); });
    inspection.warnings = InPythonsWords(inspection.warnings);
    inspection.problem = InPythonsWords(inspection.problem);
    return ToJson(inspection);
  });
  module.def("split_variable", SplitVariable);
  py::class_<WorkerFile>(module, "WorkerFile")
      .def(py::init([](const std::string& name, const std::string& path, const std::string& worker,
                       const OptionList& list) {
        return WorkerFile{path, ReadOptionsOf(name, list), worker};
      }));
}

void DefineModel(py::module_& module) {
  py::class_<Model>(module, "Model")
      .def_static(
          "fit",
          [](const std::vector<View>& views, const OptionList& list, const py::object& show) {
            const FitOptions options = Check(ParseOptions(list));
            return RunShowingProgress(
                show, [&](const FitControl& control) { return Fit(views, options, control); });
          })
      .def_static(
          "load",
          [](const std::string& path) { return Run([&](Stop) { return Model::Load(path); }); })
      .def("save", [](const Model& model,
                      const std::string& path) { Run([&](Stop) { return model.Save(path); }); })
      .def("warnings",
           [](const Model& model) {
             const ModelData& data = model.data();
             return InPythonsWords(data.marked_warnings.empty() ? data.summary.warnings
                                                                : data.marked_warnings);
           })
      .def("summary", [](const Model& model) { return ToJson(model.summary()); })
      .def("summary_html", [](const Model& model) { return RenderSummary(model.data()); })
      .def("report",
           [](const Model& model, const std::string& title, const std::string& table,
              const std::string& column, int top) {
             const Labels labels = table.empty()
                                       ? Labels()
                                       : Check(ParseLabels(Bytes::CopyOf(table), column,
                                                           model.data().diagnostics.sample));
             return RenderReport(model.data(), title, labels, top);
           })
      .def("read",
           [](const Model& model, const std::string& name, const std::string& path,
              const OptionList& list) {
             const ReadOptions options = ReadOptionsOf(name, list);
             return Run(
                 [&](Stop) { return OnlyView(ReadForModel(model.data(), path, options, {})); });
           })
      .def("categories",
           [](const Model& model, const std::string& view) {
             std::vector<std::string> columns;
             if (const auto fitted = FindInput(model.data(), view); fitted.ok()) {
               for (const Category& category : (*fitted)->reading.categories)
                 columns.push_back(category.column);
             }
             return columns;
           })
      .def("transform",
           [](const Model& model, const View& view, const View* covariates) {
             std::vector<std::string> warnings;
             const DenseMatrix scores = Run([&](Stop) -> absl::StatusOr<DenseMatrix> {
               ThreadPool pool(0);
               ASSIGN_OR_RETURN(const Matrix found,
                                ScoreView(pool, model.data(), view, covariates, warnings));
               return ToDense(found);
             });
             return std::pair(scores, InPythonsWords(warnings));
           })
      .def("covariates_name",
           [](const Model& model) { return Check(CovariatesName(model.data())); })
      .def("shared_scores",
           [](const Model& model, const std::vector<View>& views) {
             return RunForTable(
                 [&](ThreadPool& pool) { return SharedScoresOf(pool, model.data(), views); });
           })
      .def("predict",
           [](const Model& model, const std::vector<View>& views, const std::string& view) {
             return RunForTable(
                 [&](ThreadPool& pool) { return PredictFrom(pool, model.data(), views, view); });
           })
      .def("weights",
           [](const Model& model, const std::string& view) { return Check(model.Weights(view)); })
      .def("loadings",
           [](const Model& model, const std::string& view) { return Check(model.Loadings(view)); })
      .def("intervals", [](const Model& model,
                           const std::string& view) { return Check(model.LoadingIntervals(view)); })
      .def("selection",
           [](const Model& model, const std::string& view) {
             return Check(model.SelectionFrequencies(view));
           })
      .def("feature_names", [](const Model& model,
                               const std::string& view) { return Check(model.FeatureNames(view)); })
      .def("evaluate",
           [](const Model& model, const std::vector<View>& views, bool retrieval) {
             Evaluation evaluation = Run([&](Stop stop) {
               ThreadPool pool(0);
               return EvaluateViews(pool, model.data(), views, retrieval, stop);
             });
             const std::vector<std::string> warnings = InPythonsWords(evaluation.warnings);
             Unmark(evaluation.warnings);
             return std::pair(ToJson(evaluation), warnings);
           })
      .def("search",
           [](const Model& model, const View& queries, const View& corpus, int top,
              const std::string& distance) {
             const SearchOptions options{top, Check(ParseDistance(distance))};
             const Matches found = Run([&](Stop) {
               ThreadPool pool(0);
               return SearchViews(pool, model.data(), queries, corpus, options);
             });
             return std::tuple(found.top, found.rows, found.distances,
                               InPythonsWords(found.warnings));
           })
      .def(py::pickle(
          [](const Model& model) {
            std::string bytes;
            WriteModel(model.data(), [&](std::string_view part) { bytes += part; });
            return py::bytes(bytes);
          },
          [](const py::bytes& bytes) {
            return Model(std::make_shared<ModelData>(Check(ParseModel(std::string(bytes)))));
          }));
}

// Client::Watch on a thread of its own, so that Python can ask for one update after another.
class Watch {
 public:
  Watch(const Client& client, const std::string& id)
      : thread_([this, client, id](Stop stop) {
          const absl::StatusOr<Job> ended = client.Watch(
              id, [this](const Job& job) { Post(ToJson(job)); }, stop);
          if (!ended.ok()) Post(ended.status());
        }) {}

  // The latest update that has not been taken yet.
  absl::StatusOr<std::string> Next(Stop stop) {
    std::unique_lock lock(mutex_);
    if (!posted_.wait(lock, stop, [&] { return latest_.has_value(); }))
      return absl::CancelledError();
    return *std::exchange(latest_, std::nullopt);
  }

 private:
  void Post(absl::StatusOr<std::string> update) {
    const std::lock_guard lock(mutex_);
    latest_ = std::move(update);
    posted_.notify_all();
  }

  std::mutex mutex_;
  std::condition_variable_any posted_;
  std::optional<absl::StatusOr<std::string>> latest_;
  std::jthread thread_;
};

void DefineClient(py::module_& module) {
  using Id = const std::string&;
  py::class_<Watch>(module, "Watch")
      .def(py::init<const Client&, Id>())
      .def("next", [](Watch& watch) { return Run([&](Stop stop) { return watch.Next(stop); }); });
  py::class_<Client>(module, "Client")
      .def(py::init([](const std::string& coordinator, const std::string& tls_ca,
                       const std::string& token, bool insecure, double seconds) {
        return Check(Client::Create({coordinator, tls_ca, token, insecure, seconds}));
      }))
      .def(
          "submit",
          [](const Client& client, const std::vector<JobView>& views, const OptionList& list,
             const std::string& key) {
            const FitOptions options = Check(ParseOptions(list));
            return ToJson(Run([&](Stop stop) { return client.Submit(views, options, key, stop); }));
          })
      .def("inspect",
           [](const Client& client, const std::vector<JobView>& views) {
             return ToJson(Run([&](Stop stop) { return client.Inspect(views, stop); }));
           })
      .def("list",
           [](const Client& client, Id token) {
             return ToJson(Run([&](Stop stop) { return client.List(0, token, stop); }));
           })
      .def("get",
           [](const Client& client, Id id) {
             return ToJson(Run([&](Stop stop) { return client.Get(id, stop); }));
           })
      .def("cancel",
           [](const Client& client, Id id) {
             return ToJson(Run([&](Stop stop) { return client.Cancel(id, stop); }));
           })
      .def("delete", [](const Client& client,
                        Id id) { Run([&](Stop stop) { return client.Delete(id, stop); }); })
      .def("collect", [](const Client& client, Id id) {
        return Run([&](Stop stop) { return client.Collect(id, nullptr, stop); });
      });
}

}  // namespace
}  // namespace sumcor

PYBIND11_MODULE(_core, module) {  // NOLINT: pybind11's macro
  module.attr("version") = std::string(sumcor::Version());
  sumcor::DefineViews(module);
  sumcor::DefineModel(module);
  sumcor::DefineMoments(module);
  sumcor::DefineClient(module);
}
