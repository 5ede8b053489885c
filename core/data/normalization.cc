#include "core/data/normalization.h"

#include <cmath>
#include <functional>
#include <numeric>
#include <utility>
#include <variant>

#include "core/base/buffer.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/packed.h"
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

std::vector<double> FieldOf(const CountSurvey& survey, CountSurvey::Field field) {
  std::vector<double> values(survey.rows.rows);
  for (std::int64_t r = 0; r < survey.rows.rows; ++r) values[r] = survey.rows(r, field);
  return values;
}

// Nearly all counts are small whole numbers, and a logarithm costs as much as all else for an
// entry.
template <typename Function>
void MapCounts(std::span<double> values, Function function) {
  constexpr int kSmall = 8;
  std::array<double, kSmall + 1> known{};
  for (int count = 0; count <= kSmall && values.size() > 4 * kSmall; ++count)
    known[count] = function(count);
  for (double& value : values) {
    const int whole = value >= 0 && value <= kSmall ? static_cast<int>(value) : -1;
    value =
        whole >= 0 && whole == value && values.size() > 4 * kSmall ? known[whole] : function(value);
  }
}

}  // namespace

CountSurvey CountSurvey::Of(ThreadPool& pool, const View& view, Normalization::Kind kind) {
  constexpr std::int64_t kTasks = 8;
  const Buffer<double> fields(view.rows() * kFields);
  const bool by_column = kind == Normalization::kTfIdf;
  std::vector<std::vector<std::int32_t>> counts(kTasks);
  pool.For(kTasks, [&](std::int64_t task) {
    counts[task].resize(by_column ? view.cols() : 0);
    RowReader row(view);
    for (std::int64_t r = task * view.rows() / kTasks; r < (task + 1) * view.rows() / kTasks; ++r) {
      row.Read(r);
      std::array<double, kFields> own{0, static_cast<double>(row.values.size()), 0, 0, 1, 0, 0};
      for (const double value : row.values) {
        if (std::isnan(value)) continue;
        own[kTotal] += value;
        own[kSquares] += value * value;
        own[kLargest] = std::max(own[kLargest], value);
        // Counts pass this test at once.
        if (value >= 1 && value < 1e9 && value == static_cast<std::int32_t>(value)) continue;
        own[kLeast] = std::min(own[kLeast], value);
        if (value > 1e-100) own[kLeastPositive] = std::min(own[kLeastPositive], value);
        own[kFractions] += value > std::floor(value) ? 1 : 0;
      }
      std::ranges::copy(own, &fields[r * kFields]);
      for (std::size_t at = 0; by_column && at < row.values.size(); ++at)
        counts[task][row.columns[at]] += row.values[at] > 0 ? 1 : 0;
    }
  });
  std::vector<double> rows_with(view.cols());
  for (const std::vector<std::int32_t>& part : counts) {
    for (std::size_t c = 0; c < part.size(); ++c) rows_with[c] += part[c];
  }
  return {{view.rows(), kFields, fields.Share()}, {1, view.cols(), std::move(rows_with)}};
}

double CountSurvey::Sum(Field field) const {
  const std::vector<double> values = FieldOf(*this, field);
  return std::reduce(values.begin(), values.end());
}

double CountSurvey::Least(Field field) const { return std::ranges::min(FieldOf(*this, field)); }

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
  if (const PackedEntries* const packed = PackedOf(view)) {
    if (!packed->negative) return status;
    View whole = view;
    Unpack(whole);
    return CheckCounts(whole, kind);
  }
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

void Learn(const CountSurvey& survey, Normalization& normalization) {
  if (normalization.kind == Normalization::kLog) {
    std::vector<double> totals = FieldOf(survey, CountSurvey::kTotal);
    std::erase(totals, 0);
    std::ranges::sort(totals);
    normalization.unit =
        totals.empty() ? 1 : (totals[totals.size() / 2] + totals[(totals.size() - 1) / 2]) / 2;
  }
  // One count. In proportions, the smallest stands for it.
  if (normalization.kind == Normalization::kClr)
    normalization.unit = survey.Least(CountSurvey::kLeastPositive);
  if (normalization.kind != Normalization::kTfIdf) return;
  normalization.idf.assign(survey.rows_with.values.begin(), survey.rows_with.values.end());
  for (double& value : normalization.idf)
    value = value > 0 ? InverseFrequency(value, static_cast<double>(survey.rows.rows)) : 0;
}

void LearnMeanOffset(std::vector<double>& offsets, Normalization& normalization) {
  if (offsets.empty()) return;
  normalization.mean_offset = Mean(offsets);
  for (double& offset : offsets) offset -= normalization.mean_offset;
}

double NormalizeRow(const Normalization& normalization, std::int64_t width,
                    std::span<const std::int32_t> columns, std::span<double> values) {
  const auto sum = [&](auto term) {
    return std::transform_reduce(values.begin(), values.end(), 0.0, std::plus(),
                                 [&](double x) { return std::isnan(x) ? 0 : term(x); });
  };
  const double unit = normalization.unit;
  if (normalization.kind == Normalization::kLog) {
    const double total = sum(std::identity());
    if (total > 0)
      MapCounts(values, [&](double x) { return x > 0 ? std::log1p(x / total * unit) : x; });
  } else if (normalization.kind == Normalization::kTfIdf) {
    MapCounts(values, SublinearFrequency);
    for (std::size_t at = 0; at < values.size(); ++at) values[at] *= normalization.idf[columns[at]];
    const double length = std::sqrt(sum([](double x) { return x * x; }));
    const double factor = length > 0 ? 1 / length : 1;
    for (double& value : values) value *= factor;
  } else if (normalization.kind != Normalization::kNone) {
    MapCounts(values, [&](double x) { return std::log1p(x / unit); });
  }
  if (normalization.kind != Normalization::kClr) return 0;
  const std::int64_t cells =
      width - std::ranges::count_if(values, [](double x) { return std::isnan(x); });
  return sum(std::identity()) / static_cast<double>(std::max<std::int64_t>(cells, 1)) -
         normalization.mean_offset;
}

NormalizedView Normalize(View view, const Normalization& normalization) {
  Unpack(view);
  if (normalization.kind == Normalization::kNone) return {std::move(view)};
  AddUpRepeats(view);
  const Buffer<double> values(ValuesOf(view).size(), Contents::kAnything);
  std::ranges::copy(ValuesOf(view), values.begin());
  ValuesOf(view) = values.Share();
  const auto* sparse = std::get_if<SparseMatrix>(&view.data);
  std::vector<std::int32_t> all(sparse != nullptr ? 0 : view.cols());
  std::iota(all.begin(), all.end(), 0);
  std::vector<double> offsets(view.rows());
  for (std::int64_t r = 0; r < view.rows(); ++r) {
    const std::int64_t first = sparse != nullptr ? sparse->row_starts[r] : r * view.cols();
    const std::size_t count = sparse != nullptr ? sparse->row_starts[r + 1] - first : all.size();
    offsets[r] =
        NormalizeRow(normalization, view.cols(),
                     {sparse != nullptr ? sparse->columns.data() + first : all.data(), count},
                     {values.data() + first, count});
  }
  if (normalization.kind != Normalization::kClr) offsets.clear();
  return {std::move(view), std::move(offsets)};
}

bool MayHoldRawCounts(const View& view) {
  constexpr std::int64_t kEnough = 1000;
  if (view.cols() < 3 || !view.reading.categories.empty()) return false;
  RowReader row(view);
  for (std::int64_t r = 0, seen = 0; r < view.rows() && seen < kEnough;
       seen += std::ssize(row.values)) {
    row.Read(r++);
    if (std::ranges::any_of(row.values, [](double x) { return x < 0 || x > std::floor(x); }))
      return false;
  }
  return true;
}

bool CountSurvey::LooksLogged() const {
  constexpr double kLargestLogarithm = 25;  // Of 30 million reads, to base 2.
  constexpr double kSameTotal = 1.01;       // Percentages are small too.

  if (Sum(kFractions) == 0) return false;
  const double largest = std::ranges::max(FieldOf(*this, kLargest));
  std::vector<double> totals = FieldOf(*this, kTotal);
  std::erase(totals, 0);
  return largest > 1 && largest <= kLargestLogarithm && !totals.empty() &&
         std::ranges::max(totals) > kSameTotal * std::ranges::min(totals);
}

std::vector<double> CountSurvey::Depths() const {
  // Ratings are whole numbers too, and their total is a finding, not a depth.
  constexpr double kLargestRating = 10;
  constexpr std::int64_t kMostQuestions = 300;
  // Standard deviations over means. Counts span orders of magnitude, and marks or lengths do not.
  constexpr double kLeastOfCells = 0.7;
  constexpr double kLeastOfTotals = 0.15;

  if (rows_with.cols < 3 || Least(kLeast) < 0 || Sum(kFractions) > 0 ||
      (rows_with.cols <= kMostQuestions &&
       std::ranges::max(FieldOf(*this, kLargest)) <= kLargestRating))
    return {};
  std::vector<double> totals = FieldOf(*this, kTotal);
  const double mean = Mean(totals);
  const auto varies = [](double squares, double centre, double count, double least) {
    return squares / count > (1 + least * least) * centre * centre;
  };
  const auto count = static_cast<double>(rows.rows);
  const auto cols = static_cast<double>(rows_with.cols);
  if (!varies(std::inner_product(totals.begin(), totals.end(), totals.begin(), 0.0), mean, count,
              kLeastOfTotals) ||
      !varies(Sum(kSquares), mean / cols, count * cols, kLeastOfCells))
    return {};
  return totals;
}

}  // namespace sumcor
