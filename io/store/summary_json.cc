#include <nlohmann/json.hpp>

#include "sumcor/json.h"

template <typename T>
struct nlohmann::adl_serializer<std::optional<T>> {
  static void to_json(json& out, const std::optional<T>& value) {
    out = value ? json(*value) : json();
  }
  static void from_json(const json& in, std::optional<T>& value) {
    value = in.is_null() ? std::nullopt : std::optional(in.get<T>());
  }
};

namespace sumcor {

// NOLINTBEGIN: the library's macros
NLOHMANN_JSON_SERIALIZE_ENUM(
    Termination, {{Termination::kIterationLimit, TerminationName(Termination::kIterationLimit)},
                  {Termination::kConverged, TerminationName(Termination::kConverged)},
                  {Termination::kTargetReached, TerminationName(Termination::kTargetReached)},
                  {Termination::kCancelled, TerminationName(Termination::kCancelled)}})
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(ViewSummary, name, kind, features,
                                                selected_features, penalty, ids, matched_by, rows,
                                                samples, components, normalize, variance_explained,
                                                tuning, subwords, rank, scale, contribution)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Category, column, levels)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(InspectedView, name, source, format, kind, layout,
                                                rows, features, missing_cells, ids, matched_by,
                                                first_ids, first_features, categories)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Inspection, views, rows, warnings, problem)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(PairSummary, a, b, link, rows, correlations,
                                                intervals)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ComponentTest, statistic, chance, p_value)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Confusion, column, levels, counts, errors,
                                                balanced_error, recalls, auc, roc)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ColumnAccuracy, column, r_squared)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Accuracy, rows, r_squared, categories, columns)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Spread, column, r_squared, balanced_error, auc, recalls)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ChosenFeature, view, feature, share)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Validation, folds, repeats, captured, captured_spread,
                                   correlations, correlation_spreads, outcome, outcome_spreads,
                                   outcome_from_views, outcome_from_components,
                                   outcome_from_covariates, features)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Retrieval, aroc, nearest_neighbour)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(HeldOutRetrieval, rows, euclidean, cosine, csls)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(AlignmentSummary, agreement, views)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(HeldOut, rows, captured, correlations, pairs,
                                                outcome, outcome_from_covariates, intervals,
                                                retrieval)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(TuningStep, term, share, captured, chosen)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(
    Summary, rows, views, captured, correlations, holdout, p_values, permutations,
    bootstrap_resamples, cross_validation, termination, iterations, tolerance, primal_residual,
    stationarity, solve_seconds, warnings, pairs, absent_kept, outcome, covariates, groups,
    component_tests, supported_components, outcome_p_value, axes, alignment, tied_components,
    predictor, outcome_from_components, within_groups, validation)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Progress, iteration, starting, seconds, captured,
                                                objective, primal_residual, stationarity, rho, eta,
                                                dual_steps, penalty_steps)

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PairEvaluation, from, to, euclidean, cosine, rows, correlations,
                                   csls)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Evaluation, rows, captured, correlations, euclidean, cosine,
                                   pairs, warnings, csls, outcome)
// NOLINTEND

namespace {

template <typename T>
nlohmann::json WithCodes(const T& result) {
  nlohmann::json json = result;
  json["warning_codes"] = result.warnings.codes();
  return json;
}

nlohmann::json JsonOfOptions(const OptionList& options) {
  nlohmann::json json = nlohmann::json::object();
  for (const auto& [name, value] : options) {
    nlohmann::json& values = json[name];
    if (values.is_string()) values = nlohmann::json::array({values});
    values.is_null() ? void(values = value) : values.push_back(value);
  }
  return json;
}

std::string Dump(const nlohmann::json& json) {
  return json.dump(2, ' ', false, nlohmann::json::error_handler_t::replace);
}

template <typename T>
std::optional<T> FromJson(std::string_view json) {
  try {
    const nlohmann::json parsed = nlohmann::json::parse(json);
    T result = parsed.get<T>();
    result.warnings =
        Warnings::Of(result.warnings, parsed.value("warning_codes", std::vector<std::string>()));
    if constexpr (std::is_same_v<T, Summary>) {
      for (const nlohmann::json options = parsed.value("options", nlohmann::json::object());
           const auto& [name, values] : options.items()) {
        for (const nlohmann::json& value : values) result.options.emplace_back(name, value);
      }
    }
    return result;
  } catch (const nlohmann::json::exception&) {
    return std::nullopt;
  }
}

}  // namespace

std::string ToJson(const Progress& progress) { return Dump(progress); }
std::string ToJson(const Inspection& inspection) { return Dump(WithCodes(inspection)); }

std::string ToJson(const Summary& summary) {
  nlohmann::json json = WithCodes(summary);
  if (!summary.options.empty()) json["options"] = JsonOfOptions(summary.options);

  for (nlohmann::json& view : json["views"]) {
    if (!view["matched_by"].get<std::string>().empty()) continue;
    for (const char* key : {"ids", "matched_by", "rows"}) view.erase(key);
  }
  return Dump(json);
}

std::string ToJson(const Evaluation& evaluation) { return Dump(WithCodes(evaluation)); }

std::string ToJson(const Validation& validation, const Warnings& warnings) {
  nlohmann::json json = validation;
  json["warnings"] = warnings;
  json["warning_codes"] = warnings.codes();
  return Dump(json);
}

std::string ToJson(const OptionList& options) { return Dump(JsonOfOptions(options)); }

std::string JsonString(const std::string& text) { return Dump(text); }

std::optional<Summary> SummaryFromJson(std::string_view json) { return FromJson<Summary>(json); }
std::optional<Inspection> InspectionFromJson(std::string_view json) {
  return FromJson<Inspection>(json);
}

}  // namespace sumcor
