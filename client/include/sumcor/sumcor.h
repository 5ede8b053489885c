// sumcor's C++ API: multi-view canonical correlation analysis. docs/cpp.md has an example.
//
// Nothing here throws. INVALID_ARGUMENT means bad input, and its message gives the cure.
#ifndef SUMCOR_SUMCOR_H_
#define SUMCOR_SUMCOR_H_

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "sumcor/categories.h"
#include "sumcor/control.h"
#include "sumcor/inspection.h"
#include "sumcor/json.h"
#include "sumcor/moments.h"
#include "sumcor/option_table.h"
#include "sumcor/options.h"
#include "sumcor/read.h"
#include "sumcor/search.h"
#include "sumcor/summary.h"
#include "sumcor/table.h"
#include "sumcor/view.h"
#include "sumcor/write.h"

namespace sumcor {

struct ReportOptions {
  std::string title = {};
  // To colour the samples by: a table of IDs and labels, or one label a line. Either a file, or its
  // contents.
  std::string labels_file = {};
  std::string labels = {};
  std::string label_column = {};                // By default the first beside the IDs.
  int top = 10;                                 // The features to list for each view and component.
  std::vector<std::string> label_columns = {};  // Further ones, each with score plots of its own.
  std::vector<View> views = {};  // With them, the report has a heat map of samples by top features.
  std::optional<View> annotations = {};  // With these too, it has what Associate gives.
  std::string figures = {};  // A folder, in which each figure is also written as an SVG file.
};

// A fitted model. It never changes, so copies are cheap and every method is thread-safe.
// A View is matched to the model's view of the same name. A model with covariates needs those of
// new samples too, as one more View under the name that the fit had for them.
class Model {
 public:
  explicit Model(std::shared_ptr<const ModelData> data) : data_(std::move(data)) {}

  // A file of 32 MiB or more is mapped. If it is then overwritten in place, and not replaced as
  // Save does it, the model's methods fail.
  static absl::StatusOr<Model> Load(const std::string& path);
  // Replaces `path` atomically.
  absl::Status Save(const std::string& path, const Control& control = {}) const;
  // What the file holds.
  static absl::StatusOr<Model> FromBytes(std::string_view bytes);
  std::string ToBytes() const;  // Empty if a mapped file has been overwritten.

  // Only what Scores, Search and a later start need, for these views, or by default for all.
  absl::StatusOr<Model> Slim(const std::vector<std::string>& views = {}) const;

  const Summary& summary() const;

  // ReadView, but where `options` are silent, as the view of the same name was read for the fit.
  absl::StatusOr<View> Read(const std::string& path, const ReadOptions& options = {}) const;
  absl::StatusOr<std::vector<View>> ReadFiles(const std::vector<InputFile>& files) const;
  // Fails if the model has no covariates.
  absl::StatusOr<std::string> CovariatesName() const;
  // The name under which a table of the new samples' groups goes among their views. A model that
  // was fitted within groups needs it, and so does Associate for any with groups.
  std::string GroupsName() const;
  // Of a view or of the covariates. Empty for any other name.
  std::vector<Category> Categories(std::string_view view) const;
  // Likewise, the names of the columns that new samples need, if they have names.
  std::vector<std::string> Columns(std::string_view view) const;

  // samples × K, in the order of the view's rows: (raw − mean) · weights. Columns are matched by
  // name. A row with no value, a blank line, or a row that Missing::kDrop leaves out, gets NaN. A
  // level that training did not see counts as the mean, and adds to `warnings`.
  absl::StatusOr<DenseMatrix> Transform(const View& view) const;
  absl::StatusOr<DenseMatrix> Transform(const View& view, std::vector<std::string>& warnings) const;
  absl::StatusOr<DenseMatrix> Transform(const View& view, const View& covariates,
                                        std::vector<std::string>& warnings) const;

  // The same as a table. `covariates` may be null.
  absl::StatusOr<Table> Scores(const View& view, const View* covariates = nullptr,
                               const Control& control = {}) const;
  // For each sample in any of the views, its mean score over those that have it. Samples come in
  // the order of their first appearance.
  absl::StatusOr<Table> SharedScores(const std::vector<View>& views,
                                     const Control& control = {}) const;

  // For the same samples, the columns of another view, in its own units and levels. By default that
  // is the outcome.
  absl::StatusOr<Table> Predict(const std::vector<View>& views, std::string_view view = {},
                                const Control& control = {}) const;

  // That, and then a column COLUMN=LEVEL for each level, with its probability if all levels are
  // equally common. It needs the stacked predictor.
  absl::StatusOr<Table> Probabilities(const std::vector<View>& views, std::string_view view = {},
                                      const Control& control = {}) const;
  // Likewise, the predictions that the validation made of the fit's own samples, averaged over its
  // repeats.
  absl::StatusOr<Table> OutOfFold() const;
  // The features that the stacked predictor uses, the most important first: the class in which each
  // is highest, and its coefficients in the data's units.
  absl::StatusOr<Table> Markers(std::string_view view) const;

  // Tests each component against each column of `annotations`. The rows are named by component and
  // sorted by p, and have annotation, test, effect, p and q. In these four, the outcome's view is
  // passed over.
  absl::StatusOr<Table> Associate(const std::vector<View>& views, const View& annotations,
                                  const Control& control = {}) const;
  // For each of the first ten components, the `top` strongest correlations between its features in
  // different views. The rows are named by their source, as VIEW:FEATURE.
  absl::StatusOr<Table> Edges(const std::vector<View>& views, int top = 50,
                              const Control& control = {}) const;
  // samples × each view's `top` features of the first three components, adjusted and standardised.
  absl::StatusOr<Table> TopFeatures(const std::vector<View>& views, int top = 10,
                                    const Control& control = {}) const;
  // The shared scores that the model holds: of up to 2,000 training and 2,000 held-out samples, in
  // up to six components, in the order of the first view. The last column is 1 for those held out.
  Table SampleScores() const;

  // features × K, in the units and column order of the training data.
  absl::StatusOr<DenseMatrix> Weights(std::string_view view) const;
  // features × K: the correlation of each feature with its own view's training scores.
  absl::StatusOr<DenseMatrix> Loadings(std::string_view view) const;
  // One component's, counted from 1, from the highest to the lowest, as gene-set tools take them.
  absl::StatusOr<Table> RankedLoadings(std::string_view view, int component) const;
  // features × K: the lower and the upper ends of the bootstrap's 95% intervals for those.
  absl::StatusOr<std::array<DenseMatrix, 2>> LoadingIntervals(std::string_view view) const;
  // features × K: the share of bootstrap resamples in which each weight was nonzero.
  absl::StatusOr<DenseMatrix> SelectionFrequencies(std::string_view view) const;
  // The columns' names, or a text view's vocabulary. Empty if there are none.
  absl::StatusOr<std::vector<std::string>> FeatureNames(std::string_view view) const;

  // Correlation and retrieval between two or more views of the same new samples.
  absl::StatusOr<Evaluation> Evaluate(const std::vector<View>& views,
                                      const Control& control = {}) const;
  // Without retrieval, which takes time in the square of the rows.
  absl::StatusOr<Evaluation> Correlate(const std::vector<View>& views,
                                       const Control& control = {}) const;
  absl::StatusOr<Evaluation> CorrelateMoments(const Moments& moments) const;

  // For each row of `queries`, the nearest rows of `corpus`. They need not be the same samples.
  absl::StatusOr<Matches> Search(const View& queries, const View& corpus,
                                 const SearchOptions& options = {},
                                 const Control& control = {}) const;

  // Likewise, among the `scores` that Transform gave for a corpus, in this model or in one that it
  // was aligned with. Given that `corpus`, a few of its rows are scored again, and scores that
  // plainly belong to another model are refused. It may be null.
  absl::StatusOr<Matches> SearchScores(const View& queries, const DenseMatrix& scores,
                                       const View* corpus, const SearchOptions& options = {},
                                       const Control& control = {}) const;

  // Writes one HTML page, with no scripts and nothing to fetch.
  absl::Status Report(const std::string& path, const ReportOptions& options = {}) const;
  // Its first tables, to show within another page.
  std::string SummaryHtml() const;

  // Gives a model from moments the signs that a fit on the rows would: `skewness` is, for each
  // component, the mean cube of their shared scores.
  absl::StatusOr<Model> WithSigns(const std::vector<double>& skewness) const;

  // For FitOptions::warm_start. Views and features are matched by name; new ones may be added.
  std::shared_ptr<const ModelData> AsWarmStart() const { return data_; }

  // For sumcor's own use.
  const ModelData& data() const { return *data_; }

 private:
  std::shared_ptr<const ModelData> data_;
};

// Fits in this process. Moving `views` in lets their memory go as soon as it can.
absl::StatusOr<Model> Fit(std::vector<View> views, const FitOptions& options,
                          const FitControl& control = {});

// Fit, then Save, in less memory: parts of a large model wait on disk. After a stop it writes
// nothing.
absl::StatusOr<Summary> FitToFile(std::vector<View> views, const FitOptions& options,
                                  const std::string& path, const FitControl& control = {});
absl::StatusOr<Model> FitMoments(const Moments& moments, const FitOptions& options,
                                 const FitControl& control = {});

// How a fit would match the rows of one or more views. It fits nothing.
absl::StatusOr<Inspection> Inspect(std::vector<View> views);

// Such as "0.1.0".
std::string_view Version();

}  // namespace sumcor

#endif  // SUMCOR_SUMCOR_H_
