#include "sumcor/option_table.h"

#include <algorithm>
#include <limits>

#include "core/base/message_text.h"
#include "core/base/size_limits.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/problem/design.h"
#include "core/problem/penalty_spec.h"
#include "core/problem/stored_options.h"

namespace sumcor {
namespace {

using Values = std::vector<std::string>;

template <typename T>
Values Print(const T& value) {
  return {fmt::format("{}", value)};
}
template <typename T>
Values Print(const std::optional<T>& value) {
  return value ? Print(*value) : Values();
}

template <typename Field, typename T>
OptionSpec Number(OptionSpec spec, Field FitOptions::*field, T low, T high) {
  spec.set = [=](std::string_view text, FitOptions& options) {
    const std::optional<T> value = ParseNumber<T>(text);
    if (!value || !(*value >= low && *value <= high)) {
      return BadInput("must be a {} from {} to {}",
                      std::is_integral_v<T> ? "whole number" : "number", low, high);
    }
    options.*field = *value;
    return absl::OkStatus();
  };
  spec.get = [=](const FitOptions& options) { return Print(options.*field); };
  return spec;
}

// `names` are in the order of the field's values.
template <typename T>
OptionSpec Choice(OptionSpec spec, T FitOptions::*field, const Values& names) {
  spec.set = [=](std::string_view text, FitOptions& options) {
    const auto found = std::find(names.begin(), names.end(), text);
    if (found == names.end()) return BadInput("must be one of {}", Join(names, ", "));
    options.*field = static_cast<T>(found - names.begin());
    return absl::OkStatus();
  };
  spec.get = [=](const FitOptions& options) {
    const auto index = static_cast<std::size_t>(options.*field);
    return index < names.size() ? Values{names[index]} : Print(index);
  };
  return spec;
}

// Each value is "VALUE" or "NAME=VALUE".
OptionSpec PerView(OptionSpec spec, Values FitOptions::*field,
                   absl::Status (*check)(std::string_view value)) {
  spec.repeatable = true;
  spec.set = [=](std::string_view text, FitOptions& options) {
    (options.*field).emplace_back(text);
    return check(text.substr(text.rfind('=') + 1));
  };
  spec.get = [=](const FitOptions& options) { return options.*field; };
  return spec;
}

OptionSpec ViewName(OptionSpec spec, std::string FitOptions::*field) {
  spec.set = [=](std::string_view text, FitOptions& options) {
    options.*field = text;
    return text.empty() ? BadInput("must name a view") : absl::OkStatus();
  };
  spec.get = [=](const FitOptions& options) {
    return (options.*field).empty() ? Values() : Values{options.*field};
  };
  return spec;
}

absl::Status CheckFeatureCount(std::string_view text) {
  if (text == "cv" || ParseNumber<std::int32_t>(text).value_or(0) > 0) return absl::OkStatus();
  return BadInput("‹--features› is {}, but must be a positive whole number, or cv", Quote(text));
}

absl::Status CheckRank(std::string_view text) {
  const int rank = ParseNumber<int>(text).value_or(0);
  if (text == "auto" || text == "full" || (rank > 0 && rank <= kMaxRank)) return absl::OkStatus();
  return BadInput("‹--rank› is {}, but must be auto, full, or a whole number from 1 to {}",
                  Quote(text), kMaxRank);
}

// The command takes a file here, and passes its model beside the options.
OptionSpec Align() {
  OptionSpec spec =
      Choice({"align", "Model", "MODEL",
              "Start from this model and keep its space, so that stored scores still serve"},
             &FitOptions::align, {"false", "true"});
  spec.get = [](const FitOptions& options) { return options.align ? Values{"true"} : Values(); };
  return spec;
}

OptionSpec Components() {
  const OptionSpec number = Number(
      {"components", "Model", "K", "Number of components, or auto for as many as the data support"},
      &FitOptions::components, 1, kMaxComponents);
  OptionSpec spec = number;
  spec.set = [number](std::string_view text, FitOptions& options) {
    options.choose_components = text == "auto";
    const absl::Status status = number.set(options.choose_components ? "1" : text, options);
    return status.ok() ? status : BadInput("{}, or auto", Message(status));
  };
  spec.get = [number](const FitOptions& options) {
    return options.choose_components ? Values{"auto"} : number.get(options);
  };
  return spec;
}

std::vector<OptionSpec> MakeTable() {
  using O = FitOptions;
  constexpr int kMany = 1'000'000'000;
  return {
      Components(),
      PerView(
          {"penalty", "Model", "[NAME=]SPEC",
           "auto (default), none, or terms joined by +: ridge:λ, l1:λ, l21:λ,\nsmooth:λ, nonneg. λ "
           "is a number, or cv to cross-validate it.\nRepeatable; NAME= limits it to one view"},
          &O::penalties, [](std::string_view spec) { return ParsePenalty(spec).status(); }),
      PerView({"features", "Model", "[NAME=]N|cv",
               "Keep about N features in each view, or in one. With an outcome they\nare picked to "
               "predict it together, and cv chooses how many"},
              &O::features, CheckFeatureCount),
      Choice({"scale", "Model", "auto|std|pareto|none",
              "Divide numeric columns by their standard deviation, by its root, or not.\nauto: "
              "pareto for large count views, else std. Text is never rescaled"},
             &O::scale, {"std", "none", "pareto", "auto"}),
      PerView({"rank", "Model", "[NAME=]N|auto|full",
               "Keep a view's weights within its N leading directions. Repeatable\n(default: auto, "
               "which does so for large count views)"},
              &O::ranks, CheckRank),
      Choice({"axes", "Model", "canonical|variance",
              "Sort the components by their correlation, or turn them to sort by the\nvariance "
              "that they explain, which makes them easier to name"},
             &O::axes, {"canonical", "variance"}),
      Align(),
      Choice({"no-center", "Model", "", "Do not subtract the columns' means"}, &O::center,
             {"true", "false"}),

      Choice({"absent", "Study", "drop|keep",
              "Samples that some views lack: leave out, or use wherever two views have them"},
             &O::absent, {"drop", "keep"}),
      ViewName({"covariates", "Study", "[NAME=]FILE",
                "A table of what to adjust every view for, such as site and age;\ntext columns are "
                "categories"},
               &O::covariates),
      ViewName({"groups", "Study", "[NAME=]FILE",
                "A table with each row's subject or family, which every split and\nshuffle keeps "
                "together"},
               &O::groups),
      Choice({"within-groups", "Study", "",
              "Take out each group's own mean, as for before and after in one subject"},
             &O::within_groups, {"false", "true"}),
      Choice({"ordered", "Study", "", "Rows follow time or position, so that neighbours are alike"},
             &O::ordered, {"false", "true"}),
      ViewName({"outcome", "Study", "NAME", "The view to predict; its text columns are categories"},
               &O::outcome),
      Choice({"predictor", "Study", "stacked|components",
              "Predict by regressions on each view, weighted by cross-validation, or\nmore quickly "
              "from the components alone"},
             &O::predictor, {"stacked", "components"}),
      PerView({"link", "Study", "A:B=WEIGHT",
               "How much two views' correlation counts; 0 for not at all. Repeatable\n(default: 1, "
               "or 0.1 between the other views if there is an outcome)"},
              &O::links, [](std::string_view weight) { return ParseLinkWeight(weight).status(); }),
      PerView({"normalize", "Study", "[NAME=]KIND",
               "Normalise counts by row with log, clr or tfidf, or take a plain log1p. Repeatable"},
              &O::normalize,
              [](std::string_view kind) { return ParseNormalization(kind).status(); }),
      Number({"holdout", "Checks", "FRACTION",
              "Keep this share of rows out of the fit, and report on them"},
             &O::holdout, 0.0, 0.9),
      Number({"folds", "Checks", "N", "Folds of the cross-validation"}, &O::folds, 2, 100),
      Number({"repeats", "Checks", "N", "Validate: make the whole fit again on N sets of folds"},
             &O::repeats, 0, 1000),
      ViewName({"split", "Checks", "[NAME=]FILE",
                "Validate on the folds that this table gives, such as each row's study"},
               &O::split),
      Number({"permutations", "Checks", "N", "Shuffle N times, for a p-value per component"},
             &O::permutations, 0, 1'000'000),
      Number({"bootstrap", "Checks", "N",
              "Refit on N resamples, for loadings' intervals and selection frequencies"},
             &O::bootstrap, 0, 1'000'000),

      Choice({"solver", "Solver", "NAME",
              "pdd (tuned), paper (as published), admm, lascca, discca or mvlsa"},
             &O::solver, {"pdd", "paper", "admm", "lascca", "discca", "mvlsa"}),
      Choice(
          {"init", "Solver", "START", "auto, random, maxvar, mvlsa, or a model file to start from"},
          &O::init, {"auto", "random", "maxvar", "mvlsa"}),
      Number({"max-iterations", "Solver", "N", "Stop after this many iterations"},
             &O::max_iterations, 1, kMany),
      Number({"tolerance", "Solver", "T",
              "Converged when primal residual and stationarity are this small\n"
              "(default: from 1e-7 to 4e-2, by the kind and size of the data)"},
             &O::tolerance, 0.0, 1.0),
      Number(
          {"target-captured", "Solver", "PERCENT", "Stop once this much correlation is captured"},
          &O::target_captured, 0.0, 100.0),
      Number({"seed", "Solver", "N", "Seed of everything random"}, &O::seed, std::uint64_t{0},
             std::numeric_limits<std::uint64_t>::max()),
      Number({"threads", "Solver", "N", "Threads to use; 0 means every available core"},
             &O::threads, 0, 1024),

      Number({"rho", "Schedule", "RHO",
              "ρ at the start (default: views − 1; paper: 2; admm: 3 (views − 1))"},
             &O::rho, 1e-6, 1e12),
      Number({"rho-factor", "Schedule", "C", "A penalty step sets ρ to ρ / C"}, &O::rho_factor,
             0.01, 0.9999),
      Number({"eta", "Schedule", "ETA",
              "paper: iteration r takes a dual step if Σ‖XQ − G‖² ≤ ETA / r"},
             &O::eta, 0.0, 1e12),
      Number(
          {"epsilon", "Schedule", "EPS", "paper: iteration r ends once no entry moves by EPS / r"},
          &O::epsilon, 0.0, 1e12),
      Number({"sweeps", "Schedule", "N", "Most sweeps in an iteration (default: 1; paper: 5)"},
             &O::sweeps, 1, 10'000),
      Number({"weight-passes", "Schedule", "N",
              "Passes over a view in each inexact Q step (default: 1; admm, lascca, discca: 5)"},
             &O::weight_passes, 1, kMaxPasses),
      Number({"mvlsa-rank", "Schedule", "M",
              "The rank of each view's SVD (default: 2 K, and at least 100)"},
             &O::mvlsa_rank, 1, 10'000),

      Choice({"subwords", "Text", "",
              "Add character n-grams to the words, which helps inflected languages"},
             &O::subwords, {"false", "true"}),
      Number({"hash-bits", "Text", "BITS",
              "Hash words, with signs, to 2^BITS features; 0 keeps a vocabulary"},
             &O::hash_bits, 0, kMaxHashBits),
      Choice({"text-weighting", "Text", "tfidf|counts",
              "Sublinear tf-idf in rows of unit length, or plain counts"},
             &O::text_weighting, {"tfidf", "counts"}),
      Number({"min-lines", "Text", "N", "Leave out words found in fewer lines than this"},
             &O::min_lines, 1, kMany),
      Number({"plan-version", "Solver", "N", "Make the automatic choices as release N did"},
             &O::plan_version, 1, O().plan_version),
  };
}

}  // namespace

const std::vector<OptionSpec>& OptionTable() {
  static const auto* const kTable = new std::vector<OptionSpec>(MakeTable());
  return *kTable;
}

absl::StatusOr<FitOptions> ParseOptions(const OptionList& list) {
  FitOptions options;
  OptionList all;
  for (const auto& [name, value] : list) {
    if (name == "plan-version") all = EarlierDefaults(ParseNumber<int>(value).value_or(0));
  }
  all.insert(all.end(), list.begin(), list.end());
  for (const auto& option : all) {
    const auto spec =
        std::find_if(OptionTable().begin(), OptionTable().end(),
                     [&](const OptionSpec& known) { return known.name == option.first; });
    if (spec == OptionTable().end()) return BadInput("there is no option {}", Quote(option.first));
    const absl::Status status = spec->set(option.second, options);
    if (status.ok()) continue;
    if (spec->repeatable) return status;
    return BadInput("‹--{}› is {}, but {}", spec->name, Quote(option.second), Message(status));
  }
  return options;
}

OptionList ListOptions(const FitOptions& options) {
  OptionList list;
  for (const OptionSpec& spec : OptionTable()) {
    for (const std::string& value : spec.get(options)) list.emplace_back(spec.name, value);
  }
  return list;
}

}  // namespace sumcor
