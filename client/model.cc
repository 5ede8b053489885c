#include "core/model/model.h"

#include <array>

#include "client/associations.h"
#include "client/conform.h"
#include "client/prediction.h"
#include "client/scoring.h"
#include "client/search.h"
#include "client/top_features.h"
#include "core/base/interruption.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/model/intervals.h"
#include "io/read.h"
#include "io/read_files.h"
#include "io/store/model_file.h"
#include "io/store/slim_model.h"
#include "sumcor/sumcor.h"

namespace sumcor {
namespace {

template <typename Part>
absl::StatusOr<DenseMatrix> Export(const ModelData& model, std::string_view view,
                                   Part ViewModel::*matrix) {
  return CatchingBadAlloc([&]() -> absl::StatusOr<DenseMatrix> {
    RETURN_IF_ERROR(model.CheckFile());
    ASSIGN_OR_RETURN(const ViewModel* fitted, FindView(model, view));
    if ((fitted->*matrix).empty()) {
      return model.slim
                 ? BadInput(
                       "a slim model has only its weights. Use the model that it was made from")
                 : BadInput("the model has no selection frequencies. Fit it with ‹--bootstrap N›");
    }
    return ForEveryFeature(*fitted, fitted->*matrix);
  });
}

template <typename Work>
auto Under(const ModelData& model, const Control& control, Work work)
    -> std::invoke_result_t<Work, ThreadPool&> {
  RETURN_IF_ERROR(model.CheckFile());
  return CatchingBadAlloc([&] {
    const InterruptionScope scope(&control.stop);
    ThreadPool pool(control.threads);
    return CatchingInterruption([&] { return work(pool); });
  });
}

absl::StatusOr<DenseMatrix> ValuesAndWarnings(const absl::StatusOr<Table>& table,
                                              std::vector<std::string>& warnings) {
  RETURN_IF_ERROR(table.status());
  warnings.insert(warnings.end(), table->warnings.begin(), table->warnings.end());
  return table->values;
}

}  // namespace

absl::StatusOr<Model> Model::Load(const std::string& path) {
  absl::StatusOr<ModelData> data = CatchingBadAlloc([&] { return LoadModel(path); });
  RETURN_IF_ERROR(At(path, data.status()));
  return Model(std::make_shared<const ModelData>(*std::move(data)));
}

absl::StatusOr<Model> Model::FromBytes(std::string_view bytes) {
  ASSIGN_OR_RETURN(ModelData data, CatchingBadAlloc([&] { return ParseModel(bytes); }));
  return Model(std::make_shared<const ModelData>(std::move(data)));
}

std::string Model::ToBytes() const {
  std::string bytes;
  if (data_->CheckFile().ok()) WriteModel(*data_, [&](std::string_view part) { bytes += part; });
  return bytes;
}

absl::StatusOr<Model> Model::Slim(const std::vector<std::string>& views) const {
  return CatchingBadAlloc([&]() -> absl::StatusOr<Model> {
    RETURN_IF_ERROR(data_->CheckFile());

    std::vector<std::string> all(data_->views.size());
    std::ranges::transform(data_->views, all.begin(), &ViewModel::name);
    for (const std::string& view : views) {
      if (std::ranges::count(all, view) == 0)
        return BadInput("the model has no view named {}. Give one of {}", Quote(view),
                        QuoteSome(all));
    }
    std::string bytes;
    WriteSlimModel(*data_, views.empty() ? all : views,
                   [&](std::string_view part) { bytes += part; });
    return FromBytes(bytes);
  });
}

absl::Status Model::Save(const std::string& path, const Control& control) const {
  RETURN_IF_ERROR(data_->CheckFile());
  return CatchingBadAlloc([&] {
    return WriteFile(
        path, [&](Sink sink) { WriteModel(*data_, sink, control.on_step); }, control.stop);
  });
}

const Summary& Model::summary() const { return data_->summary; }

absl::StatusOr<View> Model::Read(const std::string& path, const ReadOptions& options) const {
  return OnlyView(ReadFiles({{path, options}}));
}

absl::StatusOr<std::vector<View>> Model::ReadFiles(const std::vector<InputFile>& files) const {
  return ReadEach(files, files.size() == 1 ? 1 : 0,
                  [&](const auto&... given) { return ReadForModel(*data_, given...); });
}

absl::StatusOr<std::string> Model::CovariatesName() const {
  if (data_->covariates) return data_->covariates->name;
  return BadInput(
      "the model was fitted without covariates. Leave out ‹--covariates›, or fit it again with "
      "them");
}

std::vector<Category> Model::Categories(std::string_view view) const {
  const absl::StatusOr<const FeatureMap*> fitted = FindInput(*data_, view);
  return fitted.ok() ? (*fitted)->reading.categories : std::vector<Category>();
}

std::vector<std::string> Model::Columns(std::string_view view) const {
  const FeatureMap* const fitted = FindInput(*data_, view).value_or(nullptr);
  std::vector<std::string> names;
  if (fitted == nullptr || fitted->text || fitted->feature_names.empty()) return names;
  for (const FileColumn& column :
       FileColumns(fitted->feature_names, fitted->features, fitted->reading.categories))
    names.push_back(column.name);
  return names;
}

absl::StatusOr<DenseMatrix> Model::Transform(const View& view) const {
  std::vector<std::string> warnings;
  return Transform(view, warnings);
}

absl::StatusOr<DenseMatrix> Model::Transform(const View& view,
                                             std::vector<std::string>& warnings) const {
  return ValuesAndWarnings(Scores(view), warnings);
}

absl::StatusOr<DenseMatrix> Model::Transform(const View& view, const View& covariates,
                                             std::vector<std::string>& warnings) const {
  return ValuesAndWarnings(Scores(view, &covariates), warnings);
}

absl::StatusOr<Table> Model::Scores(const View& view, const View* covariates,
                                    const Control& control) const {
  return Under(*data_, control, [&](ThreadPool& pool) -> absl::StatusOr<Table> {
    if (covariates != nullptr) RETURN_IF_ERROR(CovariatesName().status());
    Table table{view.row_ids, ComponentNames(std::ssize(summary().correlations)), {}};
    ASSIGN_OR_RETURN(const Matrix scores,
                     ScoreView(pool, *data_, view, covariates, table.warnings));
    table.values = ToDense(scores);
    return table;
  });
}

absl::StatusOr<Table> Model::SharedScores(const std::vector<View>& views,
                                          const Control& control) const {
  return Under(*data_, control,
               [&](ThreadPool& pool) { return SharedScoresOf(pool, *data_, views); });
}

absl::StatusOr<Table> Model::Predict(const std::vector<View>& views, std::string_view view,
                                     const Control& control) const {
  return Under(*data_, control,
               [&](ThreadPool& pool) { return PredictFrom(pool, *data_, views, view, false); });
}

absl::StatusOr<Table> Model::Probabilities(const std::vector<View>& views, std::string_view view,
                                           const Control& control) const {
  return Under(*data_, control,
               [&](ThreadPool& pool) { return PredictFrom(pool, *data_, views, view, true); });
}

absl::StatusOr<Table> Model::OutOfFold() const { return OutOfFoldOf(*data_); }

absl::StatusOr<Table> Model::Markers(std::string_view view) const {
  return Under(*data_, {}, [&](ThreadPool& /*pool*/) { return MarkersOf(*data_, view); });
}

absl::StatusOr<Table> Model::RankedLoadings(std::string_view view, int component) const {
  return Under(*data_, {},
               [&](ThreadPool& /*pool*/) { return RankedLoadingsOf(*data_, view, component); });
}

absl::StatusOr<Table> Model::Associate(const std::vector<View>& views, const View& annotations,
                                       const Control& control) const {
  return Under(*data_, control,
               [&](ThreadPool& pool) { return AssociationsOf(pool, *data_, views, annotations); });
}

absl::StatusOr<Table> Model::Edges(const std::vector<View>& views, int top,
                                   const Control& control) const {
  return Under(*data_, control,
               [&](ThreadPool& pool) { return EdgesOf(pool, *data_, views, top); });
}

absl::StatusOr<Table> Model::TopFeatures(const std::vector<View>& views, int top,
                                         const Control& control) const {
  return Under(*data_, control,
               [&](ThreadPool& pool) { return TopFeaturesOf(pool, *data_, views, top); });
}

std::string Model::GroupsName() const { return GroupsNameOf(*data_); }

absl::StatusOr<DenseMatrix> Model::Weights(std::string_view view) const {
  return Export(*data_, view, &ViewModel::weights);
}
absl::StatusOr<DenseMatrix> Model::Loadings(std::string_view view) const {
  return Export(*data_, view, &ViewModel::loadings);
}
absl::StatusOr<std::array<DenseMatrix, 2>> Model::LoadingIntervals(std::string_view view) const {
  return CatchingBadAlloc([&]() -> absl::StatusOr<std::array<DenseMatrix, 2>> {
    ASSIGN_OR_RETURN(const ViewModel* fitted, FindView(*data_, view));
    if (data_->slim) return Loadings(view).status();
    RETURN_IF_ERROR(data_->CheckFile());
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

absl::StatusOr<Evaluation> Model::Evaluate(const std::vector<View>& views,
                                           const Control& control) const {
  return Under(*data_, control, [&](ThreadPool& pool) {
    return EvaluateViews(pool, *data_, views, true, control.on_step);
  });
}

absl::StatusOr<Evaluation> Model::Correlate(const std::vector<View>& views,
                                            const Control& control) const {
  return Under(*data_, control,
               [&](ThreadPool& pool) { return EvaluateViews(pool, *data_, views, false); });
}

absl::StatusOr<Evaluation> Model::CorrelateMoments(const Moments& moments) const {
  return Under(*data_, {},
               [&](ThreadPool& pool) { return EvaluateMoments(pool, *data_, moments); });
}

absl::StatusOr<Matches> Model::Search(const View& queries, const View& corpus,
                                      const SearchOptions& options, const Control& control) const {
  return Under(*data_, control, [&](ThreadPool& pool) {
    return SearchViews(pool, *data_, queries, corpus, options, control.on_step);
  });
}

absl::StatusOr<Matches> Model::SearchScores(const View& queries, const DenseMatrix& scores,
                                            const View* corpus, const SearchOptions& options,
                                            const Control& control) const {
  return Under(*data_, control, [&](ThreadPool& pool) {
    return SearchStored(pool, *data_, queries, scores, corpus, options, control.on_step);
  });
}

std::string_view Version() { return SUMCOR_VERSION; }

}  // namespace sumcor
