// sumcor._core: the C++ SDK for the Python package. Options and results cross as text, so that each
// is defined once, and arrays as buffers, so that nothing depends on NumPy's version.
#include <algorithm>
#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>
#include <tuple>
#include <variant>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "client/python/bridge.h"
#include "client/python/moments.h"
#include "core/base/resources.h"
#include "sumcor/client.h"
#include "sumcor/json.h"
#include "sumcor/option_table.h"

namespace sumcor {
namespace {

ReadOptions ReadOptionsOf(const std::string& name, const OptionList& list) {
  ReadOptions options{.name = name};
  for (const auto& [key, value] : list) Check(SetReadOption(key, value, options));
  return options;
}

bool IsSmall(const View& view) {
  constexpr std::size_t kFewValues = 20'000;
  std::size_t values = 0;
  if (const auto* text = std::get_if<Text>(&view.data)) {
    for (const std::string& line : text->lines) values += line.size() + 1;
  } else if (const auto* sparse = std::get_if<SparseMatrix>(&view.data)) {
    values = sparse->row_starts.empty() ? 0 : sparse->rows + *(sparse->row_starts.end() - 1);
  } else {
    values = view.rows() * view.cols();
  }
  return values < kFewValues;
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
      .def_property_readonly("warnings",
                             [](const Table& table) { return InPythonsWords(table.warnings); });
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
            if (values.request().itemsize == sizeof(float))
              return View{"", BorrowSparse(rows, cols, Borrow<std::int64_t>(starts),
                                           Borrow<std::int32_t>(columns), Borrow<float>(values))};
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
                    ReadOptions options = ReadOptionsOf("", list);
                    options.for_fit = true;
                    return Run([&](Stop) { return ReadView(path, options); });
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
                             [](const View& view) { return std::pair(view.rows(), view.cols()); })
      .def("without_first",
           [](View view, std::int64_t count) {
             if (auto* sparse = std::get_if<SparseMatrix>(&view.data)) {
               const std::int64_t first = sparse->row_starts[count];
               std::vector<std::int64_t> starts(sparse->row_starts.begin() + count,
                                                sparse->row_starts.end());
               for (std::int64_t& start : starts) start -= first;
               *sparse = {sparse->rows - count, sparse->cols, std::move(starts),
                          std::vector(sparse->columns.begin() + first, sparse->columns.end()),
                          std::vector(sparse->values.begin() + first, sparse->values.end())};
               return view;
             }
             auto& dense = std::get<DenseMatrix>(view.data);
             dense = {dense.rows - count, dense.cols,
                      std::vector(dense.values.begin() + count * dense.cols, dense.values.end())};
             return view;
           })
      .def_readwrite("name", &View::name)
      .def_readwrite("feature_names", &View::feature_names)
      .def_readwrite("row_ids", &View::row_ids);
  module.def("inspect", [](const std::vector<View>& views) {
    Inspection inspection = Run([&](Stop) { return Inspect(views); });
    Warnings reworded;
    for (const auto& [code, text] : InPythonsWords(inspection.warnings)) reworded.Add(code, text);
    inspection.warnings = reworded;
    inspection.problem = InPythonsWords(MarkedMessage(inspection.refusal));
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
  using How = const Running&;
  using Views = const std::vector<View>&;
  using Name = const std::string&;
  py::class_<Running>(module, "Running")
      .def(py::init<int, py::object, std::string, std::optional<double>, std::optional<Model>>(),
           py::arg() = 0, py::arg() = py::none(), py::arg() = "", py::arg() = py::none(),
           py::arg() = py::none());
  py::class_<Model>(module, "Model")
      .def_static("fit",
                  [](Views views, const OptionList& list, How how) {
                    return how.Fit(
                        list, [&](const auto&... settings) { return Fit(views, settings...); });
                  })
      .def_static("load", [](Name path) { return Run([&](Stop) { return Model::Load(path); }); })
      .def("save", [](const Model& model,
                      Name path) { Run([&](Stop stop) { return model.Save(path, {stop}); }); })
      .def("slim",
           [](const Model& model, const std::vector<std::string>& views) {
             return Run([&](Stop) { return model.Slim(views); });
           })
      .def("warnings", [](const Model& model) { return InPythonsWords(model.summary().warnings); })
      .def("summary", [](const Model& model) { return ToJson(model.summary()); })
      .def("summary_html", &Model::SummaryHtml)
      .def("report",
           [](const Model& model, Name path, Name labels, const std::vector<std::string>& columns,
              int top, Views views, std::optional<View> annotations, Name figures) {
             Run([&](Stop) {
               return model.Report(path,
                                   {"", "", labels, "", top, columns, views, annotations, figures});
             });
           })
      .def("read",
           [](const Model& model, Name name, Name path, const OptionList& list) {
             const ReadOptions options = ReadOptionsOf(name, list);
             return Run([&](Stop) { return model.Read(path, options); });
           })
      .def("categories",
           [](const Model& model, Name view) {
             std::vector<std::string> columns;
             for (const Category& category : model.Categories(view))
               columns.push_back(category.column);
             return columns;
           })
      .def("levels",
           [](const Model& model, Name view) {
             std::vector<std::vector<std::string>> levels;
             for (const Category& category : model.Categories(view))
               levels.push_back(category.levels);
             return levels;
           })
      .def("needed", [](const Model& model, Name view) { return model.Columns(view); })
      .def("is_text",
           [](const Model& model, Name name) {
             return std::ranges::any_of(model.summary().views, [&](const ViewSummary& view) {
               return view.name == name && KindNamed(view.kind) == ViewKind::kText;
             });
           })
      .def("covariates_name", [](const Model& model) { return Check(model.CovariatesName()); })
      .def("scores",
           [](const Model& model, const View& view, const View* covariates, How how) {
             const auto work = [&](const Control& control) {
               return model.Scores(view, covariates, control);
             };
             return IsSmall(view) ? how.UseBriefly(work) : how.Use(work);
           })
      .def("shared_scores",
           [](const Model& model, Views views, How how) {
             return how.Use(
                 [&](const Control& control) { return model.SharedScores(views, control); });
           })
      .def("predict",
           [](const Model& model, Views views, Name view, How how) {
             return how.Use(
                 [&](const Control& control) { return model.Predict(views, view, control); });
           })
      .def("probabilities",
           [](const Model& model, Views views, Name view, How how) {
             return how.Use(
                 [&](const Control& control) { return model.Probabilities(views, view, control); });
           })
      .def("associate",
           [](const Model& model, Views views, const View& annotations, How how) {
             return how.Use([&](const Control& control) {
               return model.Associate(views, annotations, control);
             });
           })
      .def("edges",
           [](const Model& model, Views views, int top, How how) {
             return how.Use(
                 [&](const Control& control) { return model.Edges(views, top, control); });
           })
      .def("out_of_fold", [](const Model& model) { return Check(model.OutOfFold()); })
      .def("markers", [](const Model& model, Name view) { return Check(model.Markers(view)); })
      .def("ranked_loadings",
           [](const Model& model, Name view, int component) {
             return Check(model.RankedLoadings(view, component));
           })
      .def("groups_name", &Model::GroupsName)
      .def("with_signs",
           [](const Model& model, const std::vector<double>& skewness) {
             return Check(model.WithSigns(skewness));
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
           [](const Model& model, Views views, bool retrieval, How how) {
             const Evaluation found = how.Use([&](const Control& control) {
               return retrieval ? model.Evaluate(views, control) : model.Correlate(views, control);
             });
             return std::pair(ToJson(found), InPythonsWords(found.warnings));
           })
      .def("search",
           [](const Model& model, const View& queries, const View* corpus, const View* scores,
              int top, Name distance, How how) {
             const SearchOptions options{top, Check(ParseDistance(distance))};
             const auto* const stored =
                 scores == nullptr ? nullptr : std::get_if<DenseMatrix>(&scores->data);
             if (stored == nullptr && (corpus == nullptr || scores != nullptr))
               throw py::type_error("give the corpus, or its scores as a dense array, or both");
             const Matches found = how.Use([&](const Control& control) {
               return stored != nullptr
                          ? model.SearchScores(queries, *stored, corpus, options, control)
                          : model.Search(queries, *corpus, options, control);
             });
             return std::tuple(found.top, found.rows, found.distances,
                               InPythonsWords(found.warnings));
           })
      .def(py::pickle(
          [](const Model& model) {
            const std::string bytes = model.ToBytes();
            if (bytes.empty())
              throw py::value_error("the model's file was overwritten. Load it again");
            return py::bytes(bytes);
          },
          [](const py::bytes& bytes) {
            return Check(Model::FromBytes(bytes.cast<std::string_view>()));
          }));
}

// Client::Watch on a thread of its own, so that Python can ask for one update after another.
class Watch {
 public:
  Watch(const Client& client, const std::string& id)
      : thread_([this, client, id](Stop stop) {
          const absl::StatusOr<Job> ended = client.Watch(
              id,
              [this](const Job& job) {
                if (job.state <= JobState::kRunning) Post(ToJson(job));
              },
              stop);
          ended.ok() ? Post(ToJson(*ended)) : Post(ended.status());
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
  using Labels = std::map<std::string, std::string>;
  py::class_<Watch>(module, "Watch")
      .def(py::init<const Client&, Id>())
      .def("next", [](Watch& watch) { return Run([&](Stop stop) { return watch.Next(stop); }); });
  py::class_<Client>(module, "Client")
      .def(py::init([](const std::string& coordinator, const std::string& tls_ca,
                       const std::string& token, bool insecure, double seconds) {
        return Check(Client::Create({coordinator, tls_ca, token, insecure, seconds}));
      }))
      .def("submit",
           [](const Client& client, const std::vector<JobView>& views, const OptionList& list,
              const Running& how, const std::string& key, const std::string& name,
              const Labels& labels, int priority, double timeout, std::optional<double> ttl) {
             const FitOptions options = how.OptionsOf(list);
             return ToJson(Run([&](Stop stop) {
               return client.Submit(views, options, key, stop,
                                    {name, labels, priority, timeout, ttl});
             }));
           })
      .def("inspect",
           [](const Client& client, const std::vector<JobView>& views) {
             return ToJson(Run([&](Stop stop) { return client.Inspect(views, stop); }));
           })
      .def("list",
           [](const Client& client, Id token, const std::vector<std::string>& states,
              const Labels& labels, Id owner) {
             JobFilter filter{{}, labels, owner};
             for (Id state : states) filter.states.push_back(Check(ParseJobState(state)));
             return ToJson(Run([&](Stop stop) { return client.List(0, token, stop, filter); }));
           })
      .def("events",
           [](const Client& client, Id id) {
             return ToJson(Run([&](Stop stop) { return client.Events(id, stop); }));
           })
      .def("history",
           [](const Client& client, Id id) {
             return ToJson(Run([&](Stop stop) { return client.History(id, 0, stop); }));
           })
      .def("cluster",
           [](const Client& client) {
             return ToJson(Run([&](Stop stop) { return client.Cluster(stop); }));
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
  module.def("cores", sumcor::AvailableCores);
  module.def("memory_bytes", sumcor::AvailableMemoryBytes);
  sumcor::DefineViews(module);
  sumcor::DefineModel(module);
  sumcor::DefineMoments(module);
  sumcor::DefineClient(module);
}
