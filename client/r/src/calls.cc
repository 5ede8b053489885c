// The library's calls, for R. Each takes one named list, which R/native.R makes.

#include "sumcor/client.h"
#include "sumcor/json.h"
#include "sumcor/option_table.h"
#include "sumcor/write.h"

// It brings R's macros, and so comes after the library's headers.
#include "bridge.h"

namespace sumcor {
namespace {

using Given = const cpp11::list&;
using ModelPointer = cpp11::external_pointer<Model>;

const Model& ModelOf(Given given, const char* name = "model") { return *ModelPointer(given[name]); }

cpp11::sexp ModelToR(const Model& model) {
  const std::string bytes = model.ToBytes();
  const cpp11::sexp raw = cpp11::safe[Rf_allocVector](RAWSXP, std::ssize(bytes));
  std::ranges::copy(bytes, RAW(raw));
  return cpp11::writable::list({"pointer"_nm = ModelPointer(new Model(model)), "bytes"_nm = raw,
                                "summary"_nm = ToJson(model.summary()),
                                "warnings"_nm = ToR(model.summary().warnings)});
}

cpp11::sexp Options(Given /*given*/) {
  Texts names;
  Texts values;
  Texts defaults;
  Texts help;
  for (const OptionSpec& spec : OptionTable()) {
    const Texts usual = spec.get(FitOptions());
    names.push_back(spec.name);
    values.push_back(spec.value_name);
    defaults.push_back(usual.empty() ? "" : usual[0]);
    help.push_back(spec.help);
  }
  return cpp11::writable::list(
      {"name"_nm = names, "value"_nm = values, "default"_nm = defaults, "help"_nm = help});
}

Model FitOnCluster(Given given, const FitOptions& options) {
  const cpp11::list job = given["job"];
  const Client client = Check(
      Client::Create({Field<std::string>(given, "coordinator"), Field<std::string>(job, "tls_ca"),
                      Field<std::string>(job, "token"), Field<bool>(job, "insecure")}));
  JobSettings settings{Field<std::string>(job, "name"),
                       {},
                       Field<int>(job, "priority"),
                       Field<double>(job, "timeout")};
  if (!Rf_isNull(job["ttl"])) settings.ttl_seconds = Field<double>(job, "ttl");
  const Texts keys = TextsOf(job["keys"]);
  for (std::size_t at = 0; at < keys.size(); ++at)
    settings.labels[keys[at]] = TextsOf(job["labels"]).at(at);
  std::vector<View> read = ViewsOf(given["views"]);
  const std::vector<JobView> views(std::make_move_iterator(read.begin()),
                                   std::make_move_iterator(read.end()));
  return Run(given["show"], [&](const FitControl& control) -> absl::StatusOr<Model> {
    ASSIGN_OR_RETURN(const Job submitted,
                     client.Submit(views, options, "", control.stop, settings));
    return client.Collect(
        submitted.id,
        [&](const Job& now) {
          control.on_step({now.phase, now.message.empty() ? now.phase : now.message, now.step.done,
                           now.step.total});
        },
        control.stop);
  });
}

cpp11::sexp FitViews(Given given) {
  const Texts names = TextsOf(given["option_names"]);
  const Texts values = TextsOf(given["option_values"]);
  OptionList list;
  for (std::size_t at = 0; at < names.size(); ++at) list.emplace_back(names[at], values.at(at));
  FitOptions options = Check(ParseOptions(list));
  if (!Rf_isNull(given["start"])) options.warm_start = ModelOf(given, "start").AsWarmStart();
  if (!Rf_isNull(given["coordinator"])) return ModelToR(FitOnCluster(given, options));
  std::vector<View> views = ViewsOf(given["views"]);
  const auto checkpoint = Field<std::string>(given, "checkpoint");
  return ModelToR(Run(given["show"], [&](FitControl control) {
    control.checkpoint = checkpoint;
    return Fit(std::move(views), options, control);
  }));
}

cpp11::sexp Revive(Given given) {
  SEXP bytes = given["bytes"];
  const std::string_view all(reinterpret_cast<const char*>(cpp11::safe[RAW](bytes)),
                             Rf_xlength(bytes));
  return static_cast<SEXP>(ModelPointer(new Model(Check(Model::FromBytes(all)))));
}

cpp11::sexp PerFeature(Given given) {
  const Model& model = ModelOf(given);
  const auto view = Field<std::string>(given, "view");
  const auto kind = Field<std::string>(given, "kind");
  const DenseMatrix values =
      Check(kind == "weights"     ? model.Weights(view)
            : kind == "loadings"  ? model.Loadings(view)
            : kind == "selection" ? model.SelectionFrequencies(view)
                                  : Check(model.LoadingIntervals(view))[kind == "low" ? 0 : 1]);
  return ToR(Table{Check(model.FeatureNames(view)), ComponentNames(values.cols), values});
}

// `work` takes the model, the views and a Control.
template <typename Work>
auto OnSamples(Given given, Work work) {
  const Model& model = ModelOf(given);
  const std::vector<View> views = ViewsOf(given["views"]);
  return Run(R_NilValue,
             [&](const FitControl& control) { return work(model, views, Control{control.stop}); });
}

cpp11::sexp WriteReport(Given given) {
  const auto path = Field<std::string>(given, "path");
  ReportOptions options{.labels = Field<std::string>(given, "labels"),
                        .top = Field<int>(given, "top"),
                        .label_columns = TextsOf(given["label_columns"]),
                        .views = ViewsOf(given["views"]),
                        .figures = Field<std::string>(given, "figures")};
  if (!Rf_isNull(given["annotations"])) options.annotations = ViewOf(given["annotations"]);
  Check(ModelOf(given).Report(path, options));
  return R_NilValue;
}

cpp11::sexp Answer(const std::string& call, Given given) {
  using Views = const std::vector<View>&;
  const auto view = Field<std::string>(given, "view");
  const int top = Field<int>(given, "top");
  if (call == "options") return Options(given);
  if (call == "fit") return FitViews(given);
  if (call == "revive") return Revive(given);
  if (call == "is_alive") return cpp11::as_sexp(ModelPointer(given["model"]).get() != nullptr);
  if (call == "load") return ModelToR(Check(Model::Load(Field<std::string>(given, "path"))));
  if (call == "per_feature") return PerFeature(given);
  if (call == "report") return WriteReport(given);
  if (call == "covariates_name") return cpp11::as_sexp(Check(ModelOf(given).CovariatesName()));
  if (call == "groups_name") return cpp11::as_sexp(ModelOf(given).GroupsName());
  if (call == "needed") return cpp11::as_sexp(ModelOf(given).Columns(view));
  if (call == "sample_scores") return ToR(ModelOf(given).SampleScores());
  if (call == "out_of_fold") return ToR(Check(ModelOf(given).OutOfFold()));
  if (call == "markers") return ToR(Check(ModelOf(given).Markers(view)));
  if (call == "save") {
    Check(ModelOf(given).Save(Field<std::string>(given, "path")));
    return R_NilValue;
  }
  if (call == "evaluate") {
    const Evaluation found =
        OnSamples(given, [](const Model& model, Views views, const Control& control) {
          return model.Correlate(views, control);
        });
    return cpp11::writable::list({"json"_nm = ToJson(found), "warnings"_nm = ToR(found.warnings)});
  }
  const View annotations = call == "associate" ? ViewOf(given["annotations"]) : View();
  return ToR(OnSamples(given, [&](const Model& model, Views views, const Control& control) {
    if (call == "predict") return model.Predict(views, view, control);
    if (call == "probabilities") return model.Probabilities(views, view, control);
    if (call == "associate") return model.Associate(views, annotations, control);
    if (call == "edges") return model.Edges(views, top, control);
    return call == "top_features" ? model.TopFeatures(views, top, control)
                                  : model.SharedScores(views, control);
  }));
}

// R raises the error, so that it can be a condition of its own class.
cpp11::sexp AnswerOrFailure(const std::string& call, Given given) {
  absl::Status status;
  try {
    return cpp11::writable::list({"value"_nm = Answer(call, given)});
  } catch (const Failure& failure) {
    status = failure.status;
  }
  return cpp11::writable::list({"error"_nm = InRsWords(MarkedMessage(status)),
                                "code"_nm = CodeOf(status),
                                "bad_input"_nm = absl::IsInvalidArgument(status)});
}

SEXP Call(SEXP call, SEXP given) {
  BEGIN_CPP11
  return AnswerOrFailure(cpp11::as_cpp<std::string>(call), given);
  END_CPP11
}

}  // namespace
}  // namespace sumcor

// NOLINTNEXTLINE(readability-identifier-naming): R asks for this name.
extern "C" [[gnu::visibility("default")]] void R_init_sumcor(DllInfo* library) {
  // By way of the function type that may stand for any other.
  const auto call = reinterpret_cast<DL_FUNC>(reinterpret_cast<void (*)()>(sumcor::Call));
  const std::array<R_CallMethodDef, 2> calls = {{{"sumcor_call", call, 2}, {nullptr, nullptr, 0}}};
  R_registerRoutines(library, nullptr, calls.data(), nullptr, nullptr);
  R_useDynamicSymbols(library, FALSE);
}
