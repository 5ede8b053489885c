#include "coordinator/statistics/permutation/selection.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "core/base/tuning.h"
#include "core/linalg/matrix_ops.h"

namespace sumcor {
namespace {

// Shrinks the values towards zero, until `count` are left.
template <typename T>
void Shrink(std::span<T> values, std::int64_t count) {
  if (count >= std::ssize(values)) return;
  // The cut lies above one that an even sample gives, and few values need to be ordered.
  constexpr std::int64_t kStep = 32;
  const auto largest = [](std::vector<T>& sizes, std::int64_t place) {
    std::nth_element(sizes.begin(), sizes.begin() + place, sizes.end(), std::greater());
    return sizes[place];
  };
  std::vector<T> sizes;
  for (std::size_t at = 0; at < values.size(); at += kStep) sizes.push_back(std::abs(values[at]));
  const std::int64_t place = count / kStep;
  // A large count need only be met roughly.
  const bool rough = place >= 16 && place < std::ssize(sizes);
  T cut = rough                               ? largest(sizes, place)
          : 2 * place + 8 < std::ssize(sizes) ? largest(sizes, 2 * place + 8)
                                              : 0;
  if (!rough) {
    sizes.clear();
    for (const T value : values) {
      if (std::abs(value) >= cut) sizes.push_back(std::abs(value));
    }
    if (std::ssize(sizes) > count) cut = largest(sizes, count);
  }
  for (T& value : values) value -= std::min(std::max(value, -cut), cut);
}

void KeepLargest(const MatrixView& weights, std::int64_t count) {
  const Matrix columns = Transposed(weights);
  for (std::int64_t c = 0; c < columns.rows(); ++c)
    Shrink(std::span(columns.row<double>(c), columns.cols()), count);
  Copy(weights, Transposed(columns));
}

// One view's part in a selection. Once few features are left, each shuffle has its own, and
// products with all of them would be a waste.
class Selection {
 public:
  Selection(const Statistic& statistic, const ShuffledViews& views, int view)
      : statistic_(statistic), views_(views), view_(view), lists_(views.count()) {}

  // The view's next scores, from `count` features.
  Matrix Step(const std::vector<Matrix>& scores, std::int64_t count, bool undamped) {
    ThreadPool alone(1);
    const Matrix& factor = (undamped ? statistic_.undamped : statistic_.factors)[view_];
    const bool selects = statistic_.selects[view_];
    const bool wide = selects && !undamped && !statistic_.features[view_].empty();
    Matrix next;
    if (wide) {
      next = views_.Moved(view_, WideStep(views_.Partners(view_, scores), count));
    } else {
      const Matrix weights = views_.Weights(view_, factor, scores);
      if (selects) KeepLargest(weights, count);
      ScaleColumnsToOne(alone, weights, 0);
      next = views_.Scores(view_, factor, weights);
    }
    if (selects) ScaleColumnsToOne(alone, next, 0);
    return next;
  }

 private:
  Matrix WideStep(const MatrixView& partners, std::int64_t count) {
    const MatrixView features = statistic_.features[view_];
    const Matrix targets = Cast(Transposed(partners), Precision::kFloat);
    const Matrix scores = Matrix::Like(targets);
    if (!lists_[0].empty()) {
      for (std::int64_t c = 0; c < targets.rows(); ++c) {
        const Matrix listed = PickRows(features, lists_[c]);
        const Matrix weights(1, listed.rows(), Precision::kFloat);
        for (std::int64_t j = 0; j < listed.rows(); ++j)
          weights.row<float>(0)[j] =
              static_cast<float>(Dot(listed.Rows(j, j + 1), targets.Rows(c, c + 1)));
        Shrink(std::span(weights.row<float>(0), lists_[c].size()), count);
        Gemm(scores.Rows(c, c + 1), weights, listed);
      }
      return Cast(Transposed(scores), Precision::kDouble);
    }
    const Matrix across(features.rows(), targets.rows(), Precision::kFloat);
    Gemm(across, features, Cast(partners, Precision::kFloat));
    const Matrix weights = Transposed(across);
    const bool few = 16 * count < features.rows();
    for (std::int64_t c = 0; c < weights.rows(); ++c) {
      const std::span own(weights.row<float>(c), weights.cols());
      if (8 * count <= tuning::kShortlist) {
        Shrink(own, tuning::kShortlist);
        for (std::int64_t j = 0; j < weights.cols(); ++j) {
          if (own[j] != 0 || j == 0) lists_[c].push_back(j);
        }
      }
      Shrink(own, count);
      const MatrixView sum = scores.Rows(c, c + 1);
      for (std::int64_t j = 0; few && j < weights.cols(); ++j) {
        if (own[j] != 0) Combine(sum, {{1, sum}, {own[j], features.Rows(j, j + 1)}});
      }
    }
    for (std::int64_t first = 0; !few && first < features.rows(); first += kRun) {
      const std::int64_t size = std::min(kRun, features.rows() - first);
      const Matrix part(weights.rows(), size, Precision::kFloat);
      for (std::int64_t c = 0; c < weights.rows(); ++c)
        std::copy_n(weights.row<float>(c) + first, size, part.row<float>(c));
      Gemm(scores, part, features.Rows(first, first + size), {.accumulate = true});
    }
    return Cast(Transposed(scores), Precision::kDouble);
  }

  static constexpr std::int64_t kRun = 256;
  const Statistic& statistic_;
  const ShuffledViews& views_;
  const int view_;
  std::vector<RowList> lists_;
};

}  // namespace

std::vector<Matrix> SelectFew(const Statistic& statistic, const ShuffledViews& views,
                              std::vector<Matrix> scores, double share) {
  constexpr int kStepsAtTheEnd = 3;
  ThreadPool alone(1);
  std::vector<Selection> selections;
  double kept = tuning::kKeptShare;
  for (int i = 0; i < std::ssize(scores); ++i) {
    ScaleColumnsToOne(alone, scores[i], 0);
    selections.emplace_back(statistic, views, i);
    const double last_share =
        (tuning::kTestedFeatures + 0.5) / static_cast<double>(statistic.factors[i].cols());
    if (statistic.selects[i])
      kept = std::min(kept, std::pow(last_share, 1.0 / tuning::kMostSelectionSteps));
  }
  for (int settled = 0; settled < kStepsAtTheEnd; share *= kept) {
    bool fewest = true;
    for (int i = 0; i < std::ssize(scores); ++i) {
      const auto count =
          static_cast<std::int64_t>(share * static_cast<double>(statistic.factors[i].cols()));
      fewest = fewest && (!statistic.selects[i] || count <= tuning::kTestedFeatures);
      scores[i] = selections[i].Step(scores, std::max(count, tuning::kTestedFeatures),
                                     settled > 0 && !statistic.undamped.empty());
    }
    settled += fewest ? 1 : 0;
  }
  return scores;
}

}  // namespace sumcor
