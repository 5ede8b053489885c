// Making rows of counts comparable, whatever their totals. A zero stays a zero.
#ifndef SUMCOR_CORE_DATA_NORMALIZATION_H_
#define SUMCOR_CORE_DATA_NORMALIZATION_H_

#include <algorithm>
#include <array>
#include <span>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "core/base/thread_pool.h"
#include "sumcor/view.h"

namespace sumcor {

struct Normalization {
  // The values are stored in model files.
  enum Kind { kNone, kLog, kClr, kTfIdf, kLog1p };

  Kind kind = kNone;
  double unit = 1;         // log: the total that each row is scaled to. clr: the pseudo-count.
  double mean_offset = 0;  // clr: the mean of the training rows' mean logarithms.
  std::vector<double> idf = {};

  // From a normalised value to the count that it stands for, in a row of the usual total. tfidf has
  // no way back.
  double Undo(double value) const;
};

inline constexpr std::array<std::string_view, 5> kNormalizationNames = {"none", "log", "clr",
                                                                        "tfidf", "log1p"};
absl::StatusOr<Normalization::Kind> ParseNormalization(std::string_view name);

struct NormalizedView {
  View view;
  // Under clr, one for each row, to be subtracted from all its values. That would fill the zeros
  // in, so it is left to whoever multiplies.
  std::vector<double> offsets = {};
};

// Fails on a negative value. Here and below the view is numeric, and a NaN stays one.
absl::Status CheckCounts(const View& view, Normalization::Kind kind);

// What one pass over a view's rows tells. Each part is stacked or added up over chunks of rows.
struct CountSurvey {
  enum Field { kTotal, kEntries, kSquares, kLeast, kLeastPositive, kLargest, kFractions, kFields };
  static CountSurvey Of(ThreadPool& pool, const View& view, Normalization::Kind kind);

  // The rows' totals if the view looks like raw counts whose totals differ, and otherwise none.
  std::vector<double> Depths() const;
  // Whether the values look like logarithms, and not like counts or proportions.
  bool LooksLogged() const;
  double Sum(Field field) const;
  double Least(Field field) const;

  DenseMatrix rows;       // × kFields
  DenseMatrix rows_with;  // 1 × columns: how many have a count there. Only tfidf gets it filled in.
};

// All but the mean offset, which needs the normalised rows.
void Learn(const CountSurvey& survey, Normalization& normalization);
// Subtracts it from `offsets`, if there are any.
void LearnMeanOffset(std::vector<double>& offsets, Normalization& normalization);
// In place, for a row whose columns do not repeat. It gives the row's offset.
double NormalizeRow(const Normalization& normalization, std::int64_t width,
                    std::span<const std::int32_t> columns, std::span<double> values);
NormalizedView Normalize(View view, const Normalization& normalization);

// From its first values, before any survey.
bool MayHoldRawCounts(const View& view);

// The weights of text, which tfidf shares.
inline double SublinearFrequency(double count) { return count > 1 ? 1 + std::log(count) : count; }
inline double InverseFrequency(double rows_with, double rows) {
  return 1 + std::log((1 + rows) / (1 + std::min(rows_with, rows)));
}

}  // namespace sumcor

#endif  // SUMCOR_CORE_DATA_NORMALIZATION_H_
