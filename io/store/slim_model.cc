#include "io/store/slim_model.h"

#include <algorithm>

#include "core/base/status.h"
#include "io/store/model_file.h"

namespace sumcor {

namespace {
constexpr ArchiveFormat kSlimViewFormat = {"SUMCORSV", 1, "view of the model to start from"};
}  // namespace

Summary SlimSummary(Summary whole, const std::vector<std::string>& views) {
  std::erase_if(whole.views,
                [&](const ViewSummary& view) { return std::ranges::count(views, view.name) == 0; });
  whole.pairs.clear();
  whole.cross_validation.clear();
  if (whole.holdout) whole.holdout->pairs.clear();
  return whole;
}

void WriteSlimModel(const ModelData& model, const std::vector<std::string>& views, Sink sink) {
  ModelData slim{.views = {}, .summary = SlimSummary(model.summary, views), .slim = true};
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < model.views.size(); ++i) {
    if (std::ranges::count(views, model.views[i].name) > 0) kept.push_back(i);
  }
  for (std::size_t a = 0; !model.links.empty() && a < kept.size(); ++a) {
    std::vector<double>& row = slim.links.emplace_back();
    for (const std::size_t b : kept) row.push_back(model.links[kept[a]][b]);
  }
  if (const auto& table = model.covariates) {
    slim.covariates = {table->name,
                       table->features,
                       table->feature_names,
                       table->missing,
                       table->reading,
                       {},
                       {},
                       table->columns,
                       table->means,
                       {}};
  }
  ModelWriter writer(slim, false, sink, nullptr);
  for (const std::size_t i : kept) writer.AddView(model.views[i]);
  writer.Finish();
}

std::string SlimBytesOf(const ViewModel& view) {
  return WriteArchive(kSlimViewFormat, [&](ArchiveWriter& writer) {
    writer.AddBytes("slim", "");
    AddViewModel(writer, "", view, true);
  });
}

absl::StatusOr<ViewModel> ParseSlimView(std::string_view bytes) {
  ASSIGN_OR_RETURN(const Archive archive, Archive::Parse(kSlimViewFormat, bytes));
  return GetViewModel(archive, "");
}

}  // namespace sumcor
