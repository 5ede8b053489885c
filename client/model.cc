#include "core/model/model.h"

#include "client/conform.h"
#include "client/scoring.h"
#include "client/search.h"
#include "coordinator/fit_in_process.h"
#include "coordinator/statistics/matching.h"
#include "core/base/status.h"
#include "core/model/intervals.h"
#include "io/formats/registry.h"
#include "io/read.h"
#include "io/store/model_file.h"
#include "sumcor/sumcor.h"

namespace sumcor {
namespace {

absl::StatusOr<DenseMatrix> Export(const ModelData& model, std::string_view view,
                                   Matrix ViewModel::*matrix) {
  return CatchingBadAlloc([&]() -> absl::StatusOr<DenseMatrix> {
    ASSIGN_OR_RETURN(const ViewModel* fitted, FindView(model, view));
    if ((fitted->*matrix).empty())
      return BadInput("the model has no selection frequencies. Fit it with ‹--bootstrap N›");
    return ForEveryFeature(*fitted, fitted->*matrix);
  });
}

absl::StatusOr<DenseMatrix> Scores(const ModelData& model, const View& view, const View* covariates,
                                   std::vector<std::string>& warnings) {
  return CatchingBadAlloc([&]() -> absl::StatusOr<DenseMatrix> {
    ThreadPool pool(0);
    ASSIGN_OR_RETURN(const Matrix scores, ScoreView(pool, model, view, covariates, warnings));
    Unmark(warnings);
    return ToDense(scores);
  });
}

// For a result that has warnings.
template <typename Work>
auto WithPool(Work work) {
  return CatchingBadAlloc([&] {
    ThreadPool pool(0);
    auto result = work(pool);
    if (result.ok()) Unmark(result->warnings);
    return result;
  });
}

}  // namespace

absl::StatusOr<Model> Fit(std::vector<View> views, const FitOptions& options,
                          const FitControl& control) {
  return CatchingBadAlloc([&]() -> absl::StatusOr<Model> {
    ASSIGN_OR_RETURN(ModelData data, FitInProcess(std::move(views), options, control));
    return Model(std::make_shared<const ModelData>(std::move(data)));
  });
}

absl::StatusOr<Inspection> Inspect(std::vector<View> views) {
  ASSIGN_OR_RETURN(
      Inspection inspection,
      CatchingBadAlloc([&] { return InspectInProcess(std::move(views)); }, kOutOfMemoryReading));
  Unmark(inspection);
  return inspection;
}

absl::StatusOr<Model> Model::Load(const std::string& path) {
  return CatchingBadAlloc([&]() -> absl::StatusOr<Model> {
    const absl::StatusOr<Bytes> bytes = ReadFile(path);
    absl::StatusOr<ModelData> data = bytes.ok() ? ParseModel(bytes->view()) : bytes.status();
    if (!data.ok()) return At(path, data.status());
    return Model(std::make_shared<const ModelData>(*std::move(data)));
  });
}

absl::Status Model::Save(const std::string& path) const {
  return CatchingBadAlloc(
      [&] { return WriteFile(path, [&](Sink sink) { WriteModel(*data_, sink); }); });
}

const Summary& Model::summary() const { return data_->summary; }

absl::StatusOr<View> Model::Read(const std::string& path, const ReadOptions& options) const {
  ASSIGN_OR_RETURN(View view, OnlyView(ReadForModel(*data_, path, options, {})));
  Unmark(view.notes);
  return view;
}

absl::StatusOr<DenseMatrix> Model::Transform(const View& view) const {
  std::vector<std::string> warnings;
  return Transform(view, warnings);
}

absl::StatusOr<DenseMatrix> Model::Transform(const View& view,
                                             std::vector<std::string>& warnings) const {
  return Scores(*data_, view, nullptr, warnings);
}

absl::StatusOr<DenseMatrix> Model::Transform(const View& view, const View& covariates,
                                             std::vector<std::string>& warnings) const {
  return Scores(*data_, view, &covariates, warnings);
}

absl::StatusOr<Table> Model::SharedScores(const std::vector<View>& views) const {
  return WithPool([&](ThreadPool& pool) { return SharedScoresOf(pool, *data_, views); });
}

absl::StatusOr<Table> Model::Predict(const std::vector<View>& views, std::string_view view) const {
  return WithPool([&](ThreadPool& pool) { return PredictFrom(pool, *data_, views, view); });
}

absl::StatusOr<DenseMatrix> Model::Weights(std::string_view view) const {
  return Export(*data_, view, &ViewModel::weights);
}
absl::StatusOr<DenseMatrix> Model::Loadings(std::string_view view) const {
  return Export(*data_, view, &ViewModel::loadings);
}
absl::StatusOr<std::array<DenseMatrix, 2>> Model::LoadingIntervals(std::string_view view) const {
  return CatchingBadAlloc([&]() -> absl::StatusOr<std::array<DenseMatrix, 2>> {
    ASSIGN_OR_RETURN(const ViewModel* fitted, FindView(*data_, view));
    if (fitted->margins.empty())
      return BadInput("the model has no intervals. Fit it with ‹--bootstrap N›");
    std::array<DenseMatrix, 2> ends;
    const Matrix end(fitted->margins.rows(), fitted->margins.cols());
    for (const int side : {0, 1}) {
      for (std::int64_t j = 0; j < end.rows(); ++j) {
        for (std::int64_t k = 0; k < end.cols(); ++k)
          end.at(j, k) = IntervalAround(fitted->loadings(j, k), fitted->margins(j, k))[side];
      }
      ends[side] = ForEveryFeature(*fitted, end);
    }
    return ends;
  });
}

absl::StatusOr<DenseMatrix> Model::SelectionFrequencies(std::string_view view) const {
  return Export(*data_, view, &ViewModel::selection);
}

absl::StatusOr<std::vector<std::string>> Model::FeatureNames(std::string_view view) const {
  ASSIGN_OR_RETURN(const ViewModel* fitted, FindView(*data_, view));
  return fitted->feature_names;
}

absl::StatusOr<Evaluation> Model::Evaluate(const std::vector<View>& views) const {
  return WithPool([&](ThreadPool& pool) { return EvaluateViews(pool, *data_, views); });
}

absl::StatusOr<Matches> Model::Search(const View& queries, const View& corpus,
                                      const SearchOptions& options) const {
  return WithPool(
      [&](ThreadPool& pool) { return SearchViews(pool, *data_, queries, corpus, options); });
}

std::string_view Version() { return SUMCOR_VERSION; }

}  // namespace sumcor
