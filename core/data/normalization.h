// Making rows of counts comparable, whatever their totals. A zero stays a zero.
#ifndef SUMCOR_CORE_DATA_NORMALIZATION_H_
#define SUMCOR_CORE_DATA_NORMALIZATION_H_

#include <algorithm>
#include <array>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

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

// Learns from the view's rows, and normalises them.
NormalizedView LearnNormalization(View view, bool center, Normalization& normalization);
NormalizedView Normalize(View view, const Normalization& normalization);

// The rows' totals if the view looks like raw counts whose totals differ, and otherwise none.
std::vector<double> TotalsOfRawCounts(const View& view);

// The weights of text, which tfidf shares.
inline double SublinearFrequency(double count) { return count > 1 ? 1 + std::log(count) : count; }
inline double InverseFrequency(double rows_with, double rows) {
  return 1 + std::log((1 + rows) / (1 + std::min(rows_with, rows)));
}

}  // namespace sumcor

#endif  // SUMCOR_CORE_DATA_NORMALIZATION_H_
