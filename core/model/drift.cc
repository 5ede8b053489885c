#include "core/model/drift.h"

#include <algorithm>
#include <cmath>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/stored_values.h"
#include "core/data/view.h"

namespace sumcor {
namespace {

constexpr double kFarFactor = 10;        // Between the typical sizes of new and training values.
constexpr double kFarSpreads = 6;        // Between a column's new and training means.
constexpr std::int64_t kFewestRows = 5;  // For one column to tell.
constexpr std::int64_t kFewestCells = 30;
constexpr std::int64_t kMostCovariates = 32;

// Before the covariates were taken out.
double VarianceOf(const ViewModel& fitted, std::int64_t j) {
  double variance = fitted.spreads[j] * fitted.spreads[j];
  const CovariateEffects& known = fitted.covariates;
  for (std::int64_t a = 0; a < std::ssize(known.means); ++a) {
    for (std::int64_t b = 0; b < std::ssize(known.means); ++b)
      variance += known.effects(j, a) * known.covariance(a, b) * known.effects(j, b);
  }
  return variance;
}

constexpr const char* kCureForDrift =
    "Give them in the units, and with the preparation, of the training rows";

// Both are mean squared lengths of a row.
bool WarnOfSize(const View& view, double size, double usual, Warnings& warnings) {
  const double factor = std::sqrt(size / usual);
  const bool far = view.rows() * view.cols() >= kFewestCells && size > 0 &&
                   std::max(factor, 1 / factor) > kFarFactor;
  if (far)
    Warn(warnings, code::kOtherUnits,
         "the new values are about {:.3g} times as large as the training values. {}", factor,
         kCureForDrift);
  return far;
}

}  // namespace

double UsualSize(const ViewModel& fitted) {
  double usual = 0;
  for (std::int64_t j = 0; j < std::ssize(fitted.spreads); ++j)
    usual += fitted.spreads[j] == 0 ? 0 : VarianceOf(fitted, j) + fitted.means[j] * fitted.means[j];
  return usual;
}

void WarnOfDrift(const Scorer& scorer, const NormalizedView& rows, Warnings& warnings) {
  const ViewModel& fitted = scorer.view();
  if (fitted.spreads.empty() || std::ssize(fitted.covariates.means) > kMostCovariates ||
      !fitted.reading.categories.empty())
    return;
  const View& view = rows.view;
  const Array<double>& values = ValuesOf(view);
  // So few entries tell only their size, and a pass over the columns would cost more than scoring.
  if (4 * std::ssize(values) < view.cols()) {
    double squares = 0;
    ForValues(view, [&](std::int64_t, std::int64_t c, std::int64_t at) {
      const std::int32_t j = scorer.RowOf(c);
      if (j >= 0 && fitted.spreads[j] != 0 && !std::isnan(values[at]))
        squares += values[at] * values[at];
    });
    WarnOfSize(view, squares / static_cast<double>(view.rows()), scorer.usual_size(), warnings);
    return;
  }
  std::vector<double> sums(view.cols());
  std::vector<double> squares(view.cols());
  std::vector<double> counts(view.cols(), static_cast<double>(view.rows()));
  ForValues(view, [&](std::int64_t, std::int64_t c, std::int64_t at) {
    const bool missing = std::isnan(values[at]);
    counts[c] -= missing ? 1 : 0;
    sums[c] += missing ? 0 : values[at];
    squares[c] += missing ? 0 : values[at] * values[at];
  });
  double size = 0;
  double usual = 0;
  std::vector<std::int32_t> far;
  for (std::int64_t j = 0; j < std::ssize(fitted.columns); ++j) {
    const std::int32_t c = fitted.columns[j];
    if (counts[c] == 0 || fitted.spreads[j] == 0) continue;
    const double variance = VarianceOf(fitted, j);
    size += squares[c] / counts[c];
    usual += variance + fitted.means[j] * fitted.means[j];
    // Under clr, a row's level is still in its values.
    if (rows.offsets.empty() &&
        std::pow(sums[c] / counts[c] - fitted.means[j], 2) > kFarSpreads * kFarSpreads * variance)
      far.push_back(c);
  }
  if (WarnOfSize(view, size, usual, warnings)) return;
  // One sample of a rare feature is far from its mean.
  const bool tells = view.rows() >= kFewestRows && view.kind() == ViewKind::kDense;
  if (far.empty() || (!tells && 2 * far.size() <= fitted.columns.size())) return;
  std::ranges::sort(far);
  Warn(warnings, code::kOtherUnits, "the new values lie far from the training values in {}: {}. {}",
       Count(std::ssize(far), "column"), QuoteColumns(fitted.feature_names, far), kCureForDrift);
}

}  // namespace sumcor
