#include "worker/link/view_wire.h"

#include "core/base/status.h"
#include "io/store/model_file.h"

namespace sumcor {
namespace {

constexpr ArchiveFormat kResultFormat = {"SUMCORFV", 1, "worker's result"};

void Add(ArchiveWriter& writer, const WeightsSummary& view, RowRange held_out) {
  writer.AddMatrix("held_out_scores", view.held_out_scores.Rows(held_out.begin, held_out.end));
  writer.AddVector("selected_features", std::vector{view.selected_features});
}

absl::Status Get(const Archive& archive, const MatrixView& held_out, WeightsSummary& view) {
  if (!held_out.empty()) {
    const MatrixView own(nullptr, held_out.rows(), held_out.cols(), held_out.precision());
    ASSIGN_OR_RETURN(const std::string_view packed, archive.GetPackedRows("held_out_scores", own));
    view.held_out_scores = Matrix::Like(held_out);
    UnpackRows(packed.data(), view.held_out_scores);
  }
  ASSIGN_OR_RETURN(view.selected_features, archive.GetNumber<std::int64_t>("selected_features"));
  return absl::OkStatus();
}

}  // namespace

std::string Serialize(const WeightsSummary& view, RowRange held_out) {
  return WriteArchive(kResultFormat, [&](ArchiveWriter& writer) { Add(writer, view, held_out); });
}

absl::Status Parse(std::string_view bytes, const MatrixView& held_out, WeightsSummary& view) {
  ASSIGN_OR_RETURN(const Archive archive, Archive::Parse(kResultFormat, bytes));
  return Get(archive, held_out, view);
}

std::string Serialize(const ViewResult& view, RowRange held_out, const ViewModel* model) {
  return WriteArchive(kResultFormat, [&](ArchiveWriter& writer) {
    Add(writer, view, held_out);
    if (model != nullptr) AddViewModel(writer, "", *model);
    writer.AddVector("tilts", view.third_moments);
    writer.AddVector("costs", view.penalty_shares);
    writer.AddVector("variance_explained", view.variance_explained);
    writer.AddVector("depth_correlations", view.depth_correlations);
    writer.AddVector("rivals", view.rivals);
  });
}

absl::Status Parse(std::string_view bytes, const MatrixView& held_out, ViewResult& view,
                   ViewModel* model) {
  const std::int64_t components = held_out.cols();
  ASSIGN_OR_RETURN(const Archive archive, Archive::Parse(kResultFormat, bytes));
  RETURN_IF_ERROR(Get(archive, held_out, view));
  if (model != nullptr) {
    ASSIGN_OR_RETURN(*model, GetViewModel(archive, ""));
  }
  ASSIGN_OR_RETURN(view.third_moments, archive.GetVector<double>("tilts"));
  ASSIGN_OR_RETURN(view.penalty_shares, archive.GetVector<double>("costs"));
  ASSIGN_OR_RETURN(view.variance_explained, archive.GetVector<double>("variance_explained"));
  ASSIGN_OR_RETURN(view.depth_correlations, archive.GetVector<double>("depth_correlations"));
  ASSIGN_OR_RETURN(view.rivals, archive.GetVector<double>("rivals"));
  if (std::ssize(view.third_moments) != components || std::ssize(view.rivals) != components ||
      std::ssize(view.penalty_shares) != components ||
      (model != nullptr && model->weights.cols() != components))
    return archive.Damaged("weights");
  return absl::OkStatus();
}

std::string Serialize(const Condensed& view) {
  return WriteArchive(kResultFormat, [&](ArchiveWriter& writer) {
    writer.AddMatrix("rows", view.rows);
    writer.AddVector("mean_variance", std::vector{view.mean_variance});
    writer.AddVector("gaps", view.gaps);
  });
}

absl::Status Parse(std::string_view bytes, std::int64_t rows, Condensed& view) {
  ASSIGN_OR_RETURN(const Archive archive, Archive::Parse(kResultFormat, bytes));
  ASSIGN_OR_RETURN(view.rows, archive.GetMatrix("rows"));
  ASSIGN_OR_RETURN(view.mean_variance, archive.GetNumber<double>("mean_variance"));
  ASSIGN_OR_RETURN(view.gaps, archive.GetVector<std::uint64_t>("gaps"));
  if (view.rows.rows() != rows || view.rows.precision() != Precision::kDouble ||
      (!view.gaps.empty() && std::ssize(view.gaps) != rows))
    return archive.Damaged("rows");
  return absl::OkStatus();
}

}  // namespace sumcor
