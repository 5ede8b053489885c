#include "io/store/study_sections.h"

#include <algorithm>

#include "core/base/tuning.h"
#include "io/store/finite.h"
#include "io/store/model_file.h"

namespace sumcor {
namespace {

constexpr const char* kHeldOutPrefix = "held_out/";

void AddUnlessEmpty(ArchiveWriter& writer, const std::string& name, const MatrixView& matrix) {
  if (!matrix.empty()) writer.AddMatrix(name, matrix);
}

absl::StatusOr<Matrix> GetIfThere(const Archive& archive, const std::string& name,
                                  std::int64_t rows, std::int64_t cols) {
  return archive.Has(name) ? GetFinite(archive, name, rows, cols) : Matrix();
}

void AddSample(ArchiveWriter& writer, const std::string& prefix, const ScoreSample& sample) {
  writer.AddVector(prefix + "sample_rows", sample.rows);
  writer.AddStrings(prefix + "sample_ids", sample.ids);
  writer.AddVector(prefix + "file_rows", std::vector{sample.file_rows});
  for (std::size_t i = 0; i < sample.scores.size(); ++i)
    writer.AddMatrix(fmt::format("{}view{}/sample_scores", prefix, i), sample.scores[i]);
}

absl::StatusOr<ScoreSample> GetSample(const Archive& archive, const std::string& prefix,
                                      const ModelData& model) {
  ScoreSample sample;
  ASSIGN_OR_RETURN(sample.rows, archive.GetVector<std::int64_t>(prefix + "sample_rows"));
  ASSIGN_OR_RETURN(sample.ids, archive.GetStrings(prefix + "sample_ids"));
  ASSIGN_OR_RETURN(sample.file_rows, archive.GetNumber<std::int64_t>(prefix + "file_rows"));
  bool sound = (sample.ids.empty() || sample.ids.size() == sample.rows.size()) &&
               std::ranges::all_of(sample.rows, [&](std::int64_t row) {
                 return row >= -1 && row < sample.file_rows;
               });
  for (std::size_t i = 0; i < model.views.size(); ++i) {
    ASSIGN_OR_RETURN(sample.scores.emplace_back(),
                     archive.GetMatrix(fmt::format("{}view{}/sample_scores", prefix, i)));
    sound = sound && sample.scores[i].rows() == std::ssize(sample.rows) &&
            sample.scores[i].cols() > 0 &&
            sample.scores[i].cols() <= std::ssize(model.summary.correlations) &&
            SameShape(sample.scores[i], sample.scores[0]) &&
            AllFinite(sample.scores[i], model.summary.absent_kept);
  }
  if (!sound) return archive.Damaged(prefix + "sample_rows");
  return sample;
}

std::string StackPrefix(int target) { return fmt::format("stack{}/", target); }

void AddStack(ArchiveWriter& writer, const Stack& stack) {
  const std::string prefix = StackPrefix(stack.target);
  writer.AddVector(prefix + "samples", std::vector{stack.samples});
  writer.AddMatrix(prefix + "truth", stack.truth);
  writer.AddMatrix(prefix + "explained", stack.explained);
  AddUnlessEmpty(writer, prefix + "back", stack.back);
  for (std::size_t i = 0; i < stack.views.size(); ++i) {
    const std::string own = fmt::format("{}view{}/", prefix, i);
    AddUnlessEmpty(writer, own + "coefficients", stack.views[i].coefficients);
    AddUnlessEmpty(writer, own + "correlations", stack.views[i].correlations);
    AddUnlessEmpty(writer, own + "guesses", stack.views[i].guesses);
  }
}

absl::StatusOr<Stack> GetStack(const Archive& archive, const ModelData& model, int target) {
  const std::string prefix = StackPrefix(target);
  const std::int64_t features = model.views[target].features;
  const bool by_directions = features > tuning::kMostTargetColumns;
  Stack stack;
  stack.target = target;
  ASSIGN_OR_RETURN(stack.samples, archive.GetNumber<double>(prefix + "samples"));
  ASSIGN_OR_RETURN(const Matrix shape, archive.GetMatrix(prefix + "truth"));
  const std::int64_t width = by_directions ? shape.cols() : features;
  if (!(stack.samples >= 1 && stack.samples <= static_cast<double>(shape.rows())) || width < 1)
    return archive.Damaged(prefix + "truth");
  ASSIGN_OR_RETURN(stack.truth, GetFinite(archive, prefix + "truth", shape.rows(), width, true));
  ASSIGN_OR_RETURN(stack.explained, GetFinite(archive, prefix + "explained", shape.rows(), width));
  if (by_directions) {
    ASSIGN_OR_RETURN(stack.back, GetFinite(archive, prefix + "back", features, width));
  }
  for (int i = 0; i < std::ssize(model.views); ++i) {
    Stack::Source& source = stack.views.emplace_back();
    if (i == target) continue;
    const std::string own = fmt::format("{}view{}/", prefix, i);
    const std::int64_t columns = model.views[i].weights.rows();
    ASSIGN_OR_RETURN(source.coefficients, GetFinite(archive, own + "coefficients", columns, width));
    ASSIGN_OR_RETURN(source.correlations,
                     GetIfThere(archive, own + "correlations", columns, width));
    ASSIGN_OR_RETURN(source.guesses,
                     GetFinite(archive, own + "guesses", shape.rows(), width, true));
  }
  return stack;
}

}  // namespace

void AddStudy(ArchiveWriter& writer, const ModelData& model) {
  const Diagnostics& diagnostics = model.diagnostics;
  AddHistory(writer, diagnostics.history);
  writer.AddMatrix("pair_correlations", diagnostics.pair_correlations);
  AddUnlessEmpty(writer, "score_covariance", diagnostics.score_covariance);
  AddSample(writer, "", diagnostics.sample);
  // No earlier release reads the rest.
  writer.Deflate();
  if (!diagnostics.held_out.rows.empty()) AddSample(writer, kHeldOutPrefix, diagnostics.held_out);
  AddUnlessEmpty(writer, "to_canonical", diagnostics.to_canonical);
  AddUnlessEmpty(writer, "out_of_fold", diagnostics.out_of_fold);
  if (!diagnostics.out_of_fold.empty())
    writer.AddStrings("out_of_fold_ids", diagnostics.out_of_fold_ids);
  for (const Stack& stack : model.stacks) AddStack(writer, stack);
}

absl::Status GetStudy(const Archive& archive, ModelData& model) {
  Diagnostics& diagnostics = model.diagnostics;
  const std::int64_t views = std::ssize(model.views);
  const std::int64_t components = model.views[0].weights.cols();
  ASSIGN_OR_RETURN(diagnostics.history, GetHistory(archive));
  ASSIGN_OR_RETURN(diagnostics.pair_correlations,
                   archive.GetMatrixLike("pair_correlations", {nullptr, views * (views - 1) / 2,
                                                               components, Precision::kDouble}));
  ASSIGN_OR_RETURN(diagnostics.score_covariance,
                   GetIfThere(archive, "score_covariance", views * components, views * components));
  ASSIGN_OR_RETURN(diagnostics.to_canonical,
                   GetIfThere(archive, "to_canonical", components, components));
  ASSIGN_OR_RETURN(diagnostics.sample, GetSample(archive, "", model));
  if (archive.Has(kHeldOutPrefix + std::string("sample_rows"))) {
    ASSIGN_OR_RETURN(diagnostics.held_out, GetSample(archive, kHeldOutPrefix, model));
    if (diagnostics.held_out.scores[0].cols() != diagnostics.sample.scores[0].cols() ||
        diagnostics.held_out.file_rows != diagnostics.sample.file_rows ||
        diagnostics.held_out.ids.empty() != diagnostics.sample.ids.empty())
      return archive.Damaged(kHeldOutPrefix);
  }
  if (const int outcome = model.OutcomeIndex(); outcome >= 0 && archive.Has("out_of_fold")) {
    ASSIGN_OR_RETURN(diagnostics.out_of_fold_ids, archive.GetStrings("out_of_fold_ids"));
    ASSIGN_OR_RETURN(diagnostics.out_of_fold,
                     GetFinite(archive, "out_of_fold", std::ssize(diagnostics.out_of_fold_ids),
                               model.views[outcome].features, true));
  }
  for (int target = 0; target < views; ++target) {
    if (!archive.Has(StackPrefix(target) + "truth")) continue;
    ASSIGN_OR_RETURN(model.stacks.emplace_back(), GetStack(archive, model, target));
  }
  return absl::OkStatus();
}

}  // namespace sumcor
