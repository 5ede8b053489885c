#include "core/data/moments.h"

#include <algorithm>
#include <cmath>
#include <variant>

#include <fmt/format.h>

#include "core/base/message_text.h"
#include "core/base/random.h"
#include "core/base/resources.h"
#include "core/data/covariance.h"
#include "core/data/packed.h"
#include "core/data/stored_values.h"
#include "core/data/subset.h"
#include "core/data/view.h"
#include "core/data/view_checks.h"

namespace sumcor {
namespace {

bool HasGap(const View& view, std::int64_t row) {
  const auto* sparse = std::get_if<SparseMatrix>(&view.data);
  const auto start = [&](std::int64_t r) {
    return ValuesOf(view).data() + (sparse != nullptr ? sparse->row_starts[r] : r * view.cols());
  };
  return std::any_of(start(row), start(row + 1), [](double x) { return std::isnan(x); });
}

absl::Status CheckChunk(const View& view, const View& first) {
  if (view.kind() == ViewKind::kText)
    return BadInput(
        "{} is text, whose vocabulary needs the rows themselves. Give numbers, such as hashed "
        "words",
        Label(view));
  if (view.missing == Missing::kMean)
    return BadInput(
        "‹--missing mean› needs the rows themselves. Fill the cells first, or give ‹--missing "
        "drop›");
  if (view.rows() != first.rows())
    return BadInput("{} has {} where {} has {}. Give all views the same samples, in the same order",
                    Label(view), Count(view.rows(), "row"), Label(first), first.rows());
  return view.rows() == 0 ? absl::OkStatus() : CheckView(view);
}

std::int64_t WidthOf(const std::vector<View>& views) {
  std::int64_t width = 0;
  for (const View& view : views) width += view.cols();
  return width;
}

}  // namespace

absl::Status CheckRoomForMoments(std::int64_t columns, int folds, double bytes) {
  constexpr double kCopies =
      6;  // Of each fold's covariance: in a merge, on the wire, and in the fit.
  const double needed = sizeof(double) * kCopies * folds * std::pow(columns, 2);
  if (needed <= bytes) return absl::OkStatus();
  return BadInput(
      "the joint covariance of {} columns would take {:.1f} GB, and there are {:.1f}. Views this "
      "wide are fitted from their rows: in memory, or on sumcor's gRPC cluster, with "
      "‹--coordinator›. Or keep fewer columns",
      fmt::group_digits(columns), needed / 1e9, bytes / 1e9);
}

absl::StatusOr<Moments> MomentsOf(const std::vector<View>& given, int folds, std::uint64_t seed) {
  std::vector<View> views = given;
  std::ranges::for_each(views, Unpack);
  if (folds < 1 || views.empty()) return BadInput("moments need at least one view and one fold");
  Moments moments;
  for (const View& view : views) {
    RETURN_IF_ERROR(CheckChunk(view, views[0]));
    moments.layouts.push_back(WithRows(view, {0, view.cols(), {}}));
  }
  RETURN_IF_ERROR(CheckRoomForMoments(WidthOf(views), folds, AvailableMemoryBytes()));
  const Array<double>& values = ValuesOf(views[0]);

  for (std::size_t at = 0; at < std::min<std::size_t>(values.size(), 512); ++at)
    seed = Random(seed, std::bit_cast<std::uint64_t>(values[at])).Bits();
  Random random(seed, 0);
  const RowList turns = random.Permutation(folds > 1 ? views[0].rows() : 0);
  const std::int64_t shift = random.Below(folds);
  std::vector<RowList> rows(folds);
  for (std::int64_t r = 0; r < views[0].rows(); ++r) {
    if (std::any_of(views.begin(), views.end(),
                    [&](const View& view) { return HasGap(view, r); })) {
      ++moments.left_out;
    } else {
      rows[folds > 1 ? (turns[r] + shift) % folds : 0].push_back(r);
    }
  }
  return CatchingBadAlloc([&]() -> absl::StatusOr<Moments> {
    ThreadPool alone(1);
    for (const RowList& fold : rows) moments.folds.push_back(CovarianceOf(alone, views, fold));
    return std::move(moments);
  });
}

absl::Status CheckMoments(const Moments& moments) {
  const std::int64_t width = WidthOf(moments.layouts);
  const auto sound = [&](const Covariance& fold) {
    return fold.rows >= 0 && std::ssize(fold.means) == width && fold.products.rows == width &&
           fold.products.cols == width && std::ssize(fold.products.values) == width * width;
  };
  if (!moments.folds.empty() && std::ranges::all_of(moments.folds, sound)) return absl::OkStatus();
  return BadInput("these moments do not have the {} of their views", Count(width, "column"));
}

absl::StatusOr<Moments> AddMoments(const Moments& a, const Moments& b) {
  RETURN_IF_ERROR(FirstError({CheckMoments(a), CheckMoments(b)}));
  const auto same = [](const View& x, const View& y) {
    return x.name == y.name && x.cols() == y.cols() && x.feature_names == y.feature_names;
  };
  if (!std::ranges::equal(a.layouts, b.layouts, same))
    return BadInput("these moments differ in their views, columns or categories' levels");
  if (a.folds.size() != b.folds.size())
    return BadInput("these moments differ in their number of folds");
  return CatchingBadAlloc([&]() -> absl::StatusOr<Moments> {
    Moments sum{a.layouts, {}, a.left_out + b.left_out};
    for (std::size_t f = 0; f < a.folds.size(); ++f)
      sum.folds.push_back(Merged(a.folds[f], b.folds[f]));
    return sum;
  });
}

Warnings WarningsOf(const Moments& moments) {
  std::int64_t given = moments.left_out;
  for (const Covariance& fold : moments.folds) given += fold.rows;
  Warnings warnings;
  if (moments.left_out > 0)
    Warn(warnings, code::kLeftOutRows, "left out {} of {} samples with missing cells",
         moments.left_out, given);
  return warnings;
}

}  // namespace sumcor
