#include "core/data/normalization.h"

#include <cmath>
#include <numeric>
#include <utility>
#include <variant>

#include "core/base/buffer.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/sparse_matrix.h"
#include "core/data/stored_values.h"
#include "core/data/view.h"

namespace sumcor {
namespace {

double Mean(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

// A logarithm needs the whole of a cell.
void AddUpRepeats(View& view) {
  auto* sparse = std::get_if<SparseMatrix>(&view.data);
  if (sparse == nullptr) return;
  std::vector<std::int64_t> latest_row(sparse->cols, -1);
  bool repeats = false;
  ForValues(view, [&](std::int64_t r, std::int64_t c, std::int64_t) {
    repeats |= std::exchange(latest_row[c], r) == r;
  });
  if (repeats) *sparse = WithoutRepeats(*sparse);
}

std::vector<double> RowTotals(const View& view) {
  std::vector<double> totals(view.rows());
  const Array<double>& values = ValuesOf(view);
  ForValues(view, [&](std::int64_t r, std::int64_t, std::int64_t at) {
    if (!std::isnan(values[at])) totals[r] += values[at];
  });
  return totals;
}

// Of the rows that have any count.
double MedianTotal(const View& view) {
  std::vector<double> totals = RowTotals(view);
  std::erase(totals, 0);
  std::sort(totals.begin(), totals.end());
  return totals.empty() ? 1 : (totals[totals.size() / 2] + totals[(totals.size() - 1) / 2]) / 2;
}

// One count. In proportions, the smallest stands for it.
double PseudoCount(const View& view) {
  double smallest = 1;
  for (const double value : ValuesOf(view))
    smallest = value > 1e-100 ? std::min(smallest, value) : smallest;
  return smallest;
}

std::vector<double> InverseFrequencies(const View& view) {
  std::vector<double> idf(view.cols());
  const Array<double>& values = ValuesOf(view);
  ForValues(view, [&](std::int64_t, std::int64_t c, std::int64_t at) {
    idf[c] += values[at] > 0 ? 1 : 0;
  });
  for (double& value : idf)
    value = value > 0 ? InverseFrequency(value, static_cast<double>(view.rows())) : 0;
  return idf;
}

}  // namespace

double Normalization::Undo(double value) const {
  if (kind == kNone || kind == kTfIdf) return value;
  return std::expm1(std::max(value, 0.0)) * (kind == kClr ? unit : 1);
}

absl::StatusOr<Normalization::Kind> ParseNormalization(std::string_view name) {
  const auto* found = std::find(kNormalizationNames.begin(), kNormalizationNames.end(), name);
  if (found == kNormalizationNames.end())
    return BadInput("‹--normalize› is {}, but must be log, log1p, clr, tfidf or none", Quote(name));
  return static_cast<Normalization::Kind>(found - kNormalizationNames.begin());
}

absl::Status CheckCounts(const View& view, Normalization::Kind kind) {
  absl::Status status;
  if (kind == Normalization::kNone) return status;
  const Array<double>& values = ValuesOf(view);
  ForValues(view, [&](std::int64_t r, std::int64_t c, std::int64_t at) {
    if (!(values[at] < 0) || !status.ok()) return;
    status = BadInput(
        "row {}, column {} is {}, but ‹--normalize {}› needs counts. Give it the raw "
        "counts, or name only the views that hold them",
        r + 1, Quote(ColumnName(view, c)), values[at], kNormalizationNames[kind]);
  });
  return status;
}

NormalizedView LearnNormalization(View view, bool center, Normalization& normalization) {
  if (normalization.kind == Normalization::kNone) return {std::move(view)};
  AddUpRepeats(view);
  if (normalization.kind == Normalization::kLog) normalization.unit = MedianTotal(view);
  if (normalization.kind == Normalization::kClr) normalization.unit = PseudoCount(view);
  if (normalization.kind == Normalization::kTfIdf) normalization.idf = InverseFrequencies(view);
  NormalizedView normalized = Normalize(std::move(view), normalization);
  if (!center || normalized.offsets.empty()) return normalized;
  normalization.mean_offset = Mean(normalized.offsets);
  for (double& offset : normalized.offsets) offset -= normalization.mean_offset;
  return normalized;
}

NormalizedView Normalize(View view, const Normalization& normalization) {
  if (normalization.kind == Normalization::kNone) return {std::move(view)};
  AddUpRepeats(view);
  const Array<double> raw = ValuesOf(view);
  const Buffer<double> values(raw.size(), Contents::kAnything);
  ValuesOf(view) = values.Share();
  std::vector<double> sums(view.rows());
  std::vector<double> cells(view.rows(), static_cast<double>(view.cols()));
  ForValues(view, [&](std::int64_t r, std::int64_t c, std::int64_t at) {
    double& value = values[at] = raw[at];
    if (std::isnan(value)) {
      --cells[r];
    } else if (normalization.kind == Normalization::kTfIdf) {
      value = SublinearFrequency(value) * normalization.idf[c];
      sums[r] += value * value;
    } else {
      if (normalization.kind != Normalization::kLog) value = std::log1p(value / normalization.unit);
      sums[r] += value;
    }
  });
  if (normalization.kind == Normalization::kClr) {
    for (std::size_t r = 0; r < sums.size(); ++r)
      sums[r] = sums[r] / std::max(cells[r], 1.0) - normalization.mean_offset;
    return {std::move(view), std::move(sums)};
  }
  if (normalization.kind == Normalization::kLog1p) return {std::move(view)};
  const bool logarithm = normalization.kind == Normalization::kLog;
  for (double& sum : sums) sum = logarithm ? sum : std::sqrt(sum);
  ForValues(view, [&](std::int64_t r, std::int64_t, std::int64_t at) {
    if (!(values[at] > 0 && sums[r] > 0)) return;
    values[at] /= sums[r];
    if (logarithm) values[at] = std::log1p(values[at] * normalization.unit);
  });
  return {std::move(view)};
}

std::vector<double> TotalsOfRawCounts(const View& view) {
  // Ratings are whole numbers too, and their total is a finding, not a depth.
  constexpr double kLargestRating = 10;
  constexpr std::int64_t kMostQuestions = 300;
  // Standard deviations over means. Counts span orders of magnitude, and marks or lengths do not.
  constexpr double kLeastOfCells = 0.7;
  constexpr double kLeastOfTotals = 0.15;

  const Array<double>& values = ValuesOf(view);
  const auto is_no_count = [](double x) { return x < 0 || x > std::floor(x); };
  if (view.cols() < 3 || !view.reading.categories.empty() ||
      std::any_of(values.begin(), values.end(), is_no_count))
    return {};
  if (view.cols() <= kMostQuestions &&
      std::none_of(values.begin(), values.end(), [](double x) { return x > kLargestRating; }))
    return {};
  std::vector<double> totals = RowTotals(view);
  const double mean = Mean(totals);
  const auto varies = [](const auto& numbers, double centre, double count, double least) {
    double squares = 0;
    for (const double x : numbers) squares += std::isnan(x) ? 0 : x * x;
    return squares / count > (1 + least * least) * centre * centre;
  };
  const auto rows = static_cast<double>(view.rows());
  const auto cols = static_cast<double>(view.cols());
  if (!varies(totals, mean, rows, kLeastOfTotals) ||
      !varies(values, mean / cols, rows * cols, kLeastOfCells))
    return {};
  return totals;
}

}  // namespace sumcor
