#include "io/store/model_file.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/base/size_limits.h"
#include "core/base/status.h"
#include "core/base/steps.h"
#include "core/base/strings.h"
#include "core/data/view_checks.h"
#include "core/linalg/dense_kernels.h"
#include "core/problem/stored_options.h"
#include "io/base/held_file.h"
#include "io/store/finite.h"
#include "io/store/study_sections.h"
#include "io/store/view_file.h"
#include "sumcor/json.h"

namespace sumcor {
namespace {

constexpr ArchiveFormat kModelFormat = {"SUMCORMD", 3, "model"};
constexpr const char* kCovariatesPrefix = "covariates/";

// The newest, unless an earlier release is known to serve every option: with any value, or with the
// one that it had. So a new option needs no change here to be safe.
ArchiveFormat FormatFor(const ModelData& model, bool new_reading) {
  constexpr std::string_view kInVersion1 =
      "components penalty features scale no-center groups outcome link holdout folds permutations "
      "bootstrap solver init max-iterations tolerance target-captured seed rho rho-factor eta "
      "epsilon sweeps weight-passes mvlsa-rank hash-bits text-weighting min-lines plan-version "
      "ordered rank align predictor repeats split";
  constexpr std::string_view kInVersion2 = "covariates absent subwords normalize";
  const OptionList usual = EarlierDefaults(2);
  std::uint32_t version = model.summary.options.empty()           ? model.file_version
                          : model.diagnostics.sample.rows.empty() ? 2
                                                                  : 1;
  for (const auto& option : model.summary.options) {
    if (std::ranges::count(Words(kInVersion1), option.first) + std::ranges::count(usual, option) >
        0)
      continue;
    const bool known = std::ranges::count(Words(kInVersion2), option.first) > 0 &&
                       !option.second.ends_with("log1p");
    version = std::max(version, known ? 2 : kModelFormat.version);
  }
  if (version == 0 || new_reading || model.slim || !model.stacks.empty() ||
      (model.covariates && (model.covariates->reading.ChangesValuesOrNames() ||
                            model.covariates->features >= kManyLevels)))
    version = kModelFormat.version;
  return {kModelFormat.magic, version, kModelFormat.noun};
}

std::string PrefixOf(std::size_t view) { return fmt::format("view{}/", view); }

bool HasFiniteEntries(const ModelMatrix& matrix) {
  if (matrix.packed() == nullptr) return AllFinite(matrix);
  return WithType(matrix.precision(), [&]<typename T>(T) {
    int others = 0;
    // Packed rows run on into each other.
    for (std::int64_t at = 0, count = matrix.rows() * matrix.cols(); at < count; ++at)
      others |= std::abs(matrix.Get<T>(0, at)) <= std::numeric_limits<T>::max() ? 0 : 1;
    return others == 0;
  });
}

bool DistinctAndBelow(const std::vector<std::int32_t>& indices, std::int64_t limit) {
  std::vector<bool> seen(limit);
  for (const std::int32_t index : indices) {
    if (index < 0 || index >= limit || seen[index]) return false;
    seen[index] = true;
  }
  return true;
}

// Most slots of a hashed view are unused, so only the others are stored.
void AddText(ArchiveWriter& writer, const std::string& prefix, const TextModel& text) {
  std::vector<std::int32_t> features;
  std::vector<double> idf;
  for (std::int32_t j = 0; j < std::ssize(text.idf); ++j) {
    if (text.idf[j] == 0) continue;
    features.push_back(j);
    idf.push_back(text.idf[j]);
  }
  writer.AddVector(prefix + "text",
                   std::vector<std::int32_t>{text.hash_bits, static_cast<int>(text.weighting)});
  if (text.subwords) writer.AddBytes(prefix + "subwords", "");
  writer.AddVector(prefix + "idf_features", features);
  writer.AddVector(prefix + "idf", idf);
}

absl::StatusOr<TextModel> GetText(const Archive& archive, const std::string& prefix,
                                  const ViewModel& view) {
  ASSIGN_OR_RETURN(const auto settings, archive.GetVector<std::int32_t>(prefix + "text"));
  ASSIGN_OR_RETURN(const auto features, archive.GetVector<std::int32_t>(prefix + "idf_features"));
  ASSIGN_OR_RETURN(const auto idf, archive.GetVector<double>(prefix + "idf"));
  if (settings.size() != 2 || settings[0] < 0 || settings[0] > kMaxHashBits || settings[1] < 0 ||
      settings[1] > 1 ||
      view.features !=
          (settings[0] > 0 ? std::int64_t{1} << settings[0] : std::ssize(view.feature_names)) ||
      features.size() != idf.size() || !DistinctAndBelow(features, view.features) ||
      !AllFinite(idf)) {
    return archive.Damaged(prefix + "text");
  }
  TextModel text{settings[0], static_cast<TextWeighting>(settings[1]),
                 std::vector<double>(view.features), archive.Has(prefix + "subwords")};
  for (std::size_t i = 0; i < idf.size(); ++i) text.idf[features[i]] = idf[i];
  return text;
}

// What a view has in common with the table of covariates.
void AddColumns(ArchiveWriter& writer, const std::string& prefix, const FeatureMap& view,
                const std::vector<double>& means) {
  writer.AddBytes(prefix + "name", view.name);
  writer.AddVector(prefix + "features", std::vector{view.features});
  writer.AddStrings(prefix + "feature_names", view.feature_names);
  writer.AddVector(prefix + "columns", view.columns);
  writer.AddVector(prefix + "means", means);
  AddReading(writer, prefix, view.missing, view.reading);
}

absl::Status GetColumns(const Archive& archive, const std::string& prefix, FeatureMap& view) {
  ASSIGN_OR_RETURN(view.name, archive.GetBytes(prefix + "name"));
  ASSIGN_OR_RETURN(view.features, archive.GetNumber<std::int64_t>(prefix + "features"));
  if (!CheckShape(1, view.features).ok()) return archive.Damaged(prefix + "features");
  ASSIGN_OR_RETURN(view.feature_names, archive.GetStrings(prefix + "feature_names"));
  if (!view.feature_names.empty() && std::ssize(view.feature_names) != view.features) {
    return archive.Damaged(prefix + "feature_names");
  }
  ASSIGN_OR_RETURN(view.columns, archive.GetVector<std::int32_t>(prefix + "columns"));
  ASSIGN_OR_RETURN(view.means, archive.GetVector<double>(prefix + "means"));
  if (view.means.size() != view.columns.size() || !DistinctAndBelow(view.columns, view.features) ||
      !AllFinite(view.means))
    return archive.Damaged(prefix + "columns");
  return GetReading(archive, prefix, view.missing, view.reading);
}

void AddAdjustments(ArchiveWriter& writer, const std::string& prefix, const ViewModel& view) {
  if (const Normalization& counts = view.normalization; counts.kind != Normalization::kNone) {
    writer.AddBytes(prefix + "normalize", kNormalizationNames[counts.kind]);
    writer.AddVector(prefix + "normalize_numbers", std::vector{counts.unit, counts.mean_offset});
    writer.AddVector(prefix + "normalize_idf", counts.idf);
  }
  if (view.covariates.means.empty()) return;
  writer.AddVector(prefix + "covariate_means", view.covariates.means);
  if (!view.covariates.covariance.empty())
    writer.AddMatrix(prefix + "covariate_covariance", view.covariates.covariance);
  writer.AddMatrix(prefix + "covariate_effects", view.covariates.effects);
}

absl::Status GetAdjustments(const Archive& archive, const std::string& prefix, ViewModel& view) {
  if (archive.Has(prefix + "normalize")) {
    const auto kind = ParseNormalization(*archive.GetBytes(prefix + "normalize"));
    ASSIGN_OR_RETURN(const auto numbers, archive.GetVector<double>(prefix + "normalize_numbers"));
    ASSIGN_OR_RETURN(auto idf, archive.GetVector<double>(prefix + "normalize_idf"));
    if (!kind.ok() || view.text || numbers.size() < 2 || !AllFinite(numbers) || numbers[0] <= 0 ||
        !AllFinite(idf) || std::ssize(idf) != (*kind == Normalization::kTfIdf ? view.features : 0))
      return archive.Damaged(prefix + "normalize");
    view.normalization = {*kind, numbers[0], numbers[1], std::move(idf)};
  }
  if (!archive.Has(prefix + "covariate_means")) return absl::OkStatus();
  CovariateEffects& fitted = view.covariates;
  ASSIGN_OR_RETURN(fitted.means, archive.GetVector<double>(prefix + "covariate_means"));
  const std::int64_t count = std::ssize(fitted.means);
  if (count == 0 || !AllFinite(fitted.means)) return archive.Damaged(prefix + "covariate_means");
  if (archive.Has(prefix + "covariate_covariance")) {
    ASSIGN_OR_RETURN(fitted.covariance,
                     GetFinite(archive, prefix + "covariate_covariance", count, count));
  }
  ASSIGN_OR_RETURN(fitted.effects,
                   GetFinite(archive, prefix + "covariate_effects", view.weights.rows(), count));
  return absl::OkStatus();
}

// The parts that are indexed by one another.
bool FitsTogether(const ModelData& model) {
  const std::int64_t covariates = model.covariates ? model.covariates->features : 0;
  const Summary& summary = model.summary;
  for (std::size_t i = 0; i < model.views.size(); ++i) {
    const int rank = summary.views[i].components;
    if (std::ssize(model.views[i].covariates.means) != covariates || rank < 0 ||
        rank > std::ssize(summary.correlations))
      return false;
  }
  for (const std::vector<double>& row : model.links) {
    if (row.size() != model.views.size() || row.size() != model.links.size() || !AllFinite(row))
      return false;
  }
  return summary.pairs.empty() ||
         2 * summary.pairs.size() == model.views.size() * (model.views.size() - 1);
}

}  // namespace

void AddHistory(ArchiveWriter& writer, const std::vector<Progress>& history) {
  std::vector<double> numbers;
  for (const Progress& p : history) {
    numbers.insert(numbers.end(),
                   {static_cast<double>(p.iteration), p.starting ? 1.0 : 0.0, p.captured,
                    p.objective, p.primal_residual, p.stationarity, p.rho, p.eta});
  }
  writer.AddVector("history", numbers);
}

absl::StatusOr<std::vector<Progress>> GetHistory(const Archive& archive) {
  constexpr std::size_t kFields = 8;
  ASSIGN_OR_RETURN(const std::vector<double> numbers, archive.GetVector<double>("history"));
  std::vector<Progress> history;
  for (std::size_t at = 0; at + kFields <= numbers.size(); at += kFields) {
    const double* n = &numbers[at];
    if (!(n[0] >= 0 && n[0] <= INT32_MAX)) return archive.Damaged("history");
    history.push_back({static_cast<int>(n[0]), n[1] != 0, 0, n[2], n[3], n[4], n[5], n[6], n[7]});
  }
  return history;
}

void AddViewModel(ArchiveWriter& writer, const std::string& prefix, const ViewModel& view,
                  bool slim) {
  const bool folded = slim && view.text;
  AddColumns(writer, prefix, view, folded ? std::vector<double>(view.means.size()) : view.means);
  if (folded) writer.AddVector(prefix + "intercept", InterceptOf(view));
  if (view.text) AddText(writer, prefix, *view.text);
  writer.AddModelMatrix(prefix + "weights", view.weights);
  if (!slim) {
    writer.AddModelMatrix(prefix + "loadings", view.loadings);
    if (!view.selection.empty()) writer.AddMatrix(prefix + "selection", view.selection);
    if (!view.margins.empty()) writer.AddMatrix(prefix + "margins", view.margins);
    if (!view.binary.empty()) writer.AddVector(prefix + "binary", view.binary);
  }
  if (!view.spreads.empty()) writer.AddVector(prefix + "spreads", view.spreads);
  AddAdjustments(writer, prefix, view);
}

absl::StatusOr<ViewModel> GetViewModel(const Archive& archive, const std::string& prefix,
                                       const std::shared_ptr<const void>& owner) {
  ViewModel view;
  RETURN_IF_ERROR(GetColumns(archive, prefix, view));
  if (archive.Has(prefix + "text")) {
    ASSIGN_OR_RETURN(view.text, GetText(archive, prefix, view));
  }
  ASSIGN_OR_RETURN(view.weights, archive.GetModelMatrix(prefix + "weights", owner));
  if (view.weights.empty() || view.weights.rows() != std::ssize(view.columns) ||
      !HasFiniteEntries(view.weights))
    return archive.Damaged(prefix + "weights");
  if (archive.Has(prefix + "spreads")) {
    ASSIGN_OR_RETURN(view.spreads, archive.GetVector<double>(prefix + "spreads"));
    if (view.spreads.size() != view.columns.size() || !AllFinite(view.spreads))
      return archive.Damaged(prefix + "spreads");
  }
  if (view.text && archive.Has(prefix + "intercept")) {
    ASSIGN_OR_RETURN(view.intercept, archive.GetVector<double>(prefix + "intercept"));
    if (std::ssize(view.intercept) != view.weights.cols() || !AllFinite(view.intercept))
      return archive.Damaged(prefix + "intercept");
  }
  const auto suits = [&](const auto& matrix) {
    return matrix.rows() == view.weights.rows() && matrix.cols() == view.weights.cols();
  };
  if (!archive.Has("slim")) {
    ASSIGN_OR_RETURN(view.loadings, archive.GetModelMatrix(prefix + "loadings", owner));
    if (!suits(view.loadings) || !HasFiniteEntries(view.loadings))
      return archive.Damaged(prefix + "loadings");
  }
  for (const auto& [name, matrix] : {std::pair(prefix + "selection", &view.selection),
                                     std::pair(prefix + "margins", &view.margins)}) {
    if (view.loadings.empty() || !archive.Has(name)) continue;
    ASSIGN_OR_RETURN(*matrix, archive.GetMatrix(name));
    if (!suits(*matrix) || !AllFinite(*matrix)) return archive.Damaged(name);
  }
  if (archive.Has(prefix + "binary")) {
    ASSIGN_OR_RETURN(view.binary, archive.GetVector<std::int32_t>(prefix + "binary"));
    if (!DistinctAndBelow(view.binary, view.features)) return archive.Damaged(prefix + "binary");
  }
  RETURN_IF_ERROR(GetAdjustments(archive, prefix, view));
  return view;
}

ModelWriter::ModelWriter(const ModelData& model, bool new_reading, Sink sink, OnStep on_step)
    : model_(model), writer_(FormatFor(model, new_reading), sink), on_step_(std::move(on_step)) {
  Summary summary = model.summary;
  summary.solve_seconds = 0;
  for (ViewSummary& view : summary.views) view.matched_by.clear();
  writer_.AddBytes("summary", ToJson(summary));
  if (!model.slim) return;
  writer_.AddBytes("slim", "");
  writer_.Deflate();
}

void ModelWriter::AddView(const ViewModel& view) {
  if (on_step_)
    on_step_(StepOf("write", "writing the model: view", static_cast<std::int64_t>(views_),
                    std::ssize(model_.summary.views)));
  AddViewModel(writer_, PrefixOf(views_++), view, model_.slim);
}

void ModelWriter::Finish() {
  if (model_.covariates)
    AddColumns(writer_, kCovariatesPrefix, *model_.covariates, model_.covariates->means);
  for (std::size_t i = 0; i < model_.links.size(); ++i)
    writer_.AddVector(PrefixOf(i) + "links", model_.links[i]);
  if (!model_.slim) AddStudy(writer_, model_);
  writer_.Finish();
}

void WriteModel(const ModelData& model, Sink sink, const OnStep& on_step) {
  const auto is_new = [](const ViewModel& view) { return view.reading.ChangesValuesOrNames(); };
  ModelWriter writer(model, std::ranges::any_of(model.views, is_new), sink, on_step);
  for (const ViewModel& view : model.views) writer.AddView(view);
  writer.Finish();
}

absl::StatusOr<ModelData> ParseModel(std::string_view bytes,
                                     const std::shared_ptr<const void>& owner) {
  ASSIGN_OR_RETURN(const Archive archive, Archive::Parse(kModelFormat, bytes));
  ASSIGN_OR_RETURN(const std::string_view json, archive.GetBytes("summary"));
  std::optional<Summary> summary = SummaryFromJson(json);
  if (!summary) return archive.Damaged("summary");
  ModelData model{{}, *std::move(summary)};
  model.file_version = archive.version();
  model.slim = archive.Has("slim");
  std::vector<std::string> names;
  for (std::size_t i = 0; i < model.summary.views.size(); ++i) {
    ASSIGN_OR_RETURN(ViewModel view, GetViewModel(archive, PrefixOf(i), owner));
    if (view.weights.cols() != std::ssize(model.summary.correlations) ||
        view.name != model.summary.views[i].name) {
      return archive.Damaged("summary");
    }
    if (archive.Has(PrefixOf(i) + "links")) {
      ASSIGN_OR_RETURN(model.links.emplace_back(),
                       archive.GetVector<double>(PrefixOf(i) + "links"));
    }
    names.push_back(view.name);
    model.views.push_back(std::move(view));
  }
  if (!model.summary.covariates.empty()) {
    RETURN_IF_ERROR(GetColumns(archive, kCovariatesPrefix, model.covariates.emplace()));
    names.push_back(model.covariates->name);
  }
  if (!CheckViewNames(names, 1).ok() || model.views.size() < (model.slim ? 1U : 2U) ||
      !FitsTogether(model))
    return archive.Damaged("summary");
  if (model.slim) return model;
  RETURN_IF_ERROR(GetStudy(archive, model));
  return model;
}

absl::StatusOr<ModelData> LoadModel(const std::string& path) {
  constexpr std::size_t kFewestMappedBytes = 32 << 20;
  const std::shared_ptr<const HeldFile> file = HeldFile::Map(path, kFewestMappedBytes);
  if (!file) {
    ASSIGN_OR_RETURN(const Bytes bytes, ReadFile(path));
    return ParseModel(bytes.view(), bytes.owner);
  }
  ASSIGN_OR_RETURN(ModelData model, ParseModel(file->bytes(), file));
  model.check_file = [file, path] {
    return file->IsAsMapped()
               ? absl::OkStatus()
               : absl::FailedPreconditionError(fmt::format(
                     "{} was overwritten while its model was in use. Load it again. To replace a "
                     "model safely, write the new one beside it and rename that",
                     path));
  };
  return model;
}

}  // namespace sumcor
