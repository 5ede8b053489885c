#include "coordinator/result/diagnostics.h"

#include <algorithm>
#include <cmath>

#include "coordinator/result/score_covariance.h"
#include "core/base/tuning.h"
#include "core/linalg/matrix_ops.h"

namespace sumcor {
namespace {

constexpr int kMaxSampledComponents = 6;

// `scores` are a block's, of columns with unit length.
void FindDominantRows(const MatrixView& scores, std::int64_t first_row,
                      std::vector<DominantRow>& dominant) {
  std::vector<double> squares(scores.stride());
  AddColumnDots(scores, scores, squares.data());
  for (std::int64_t k = 0; k < scores.cols(); ++k) {
    for (std::int64_t r = 0; squares[k] >= kDominantRowShare && r < scores.rows(); ++r) {
      const double share = scores(r, k) * scores(r, k);
      if (share >= kDominantRowShare) dominant[k] = {first_row + r, share};
    }
  }
}

// Each was made by the one member that has the row, and is zero on the others.
void ShareFindings(Team* team, ScoreSample& sample, DominantRows& dominant) {
  for (const Matrix& scores : sample.scores)
    AddUp(team, {scores.row<double>(0), scores.row<double>(scores.rows())});
  for (std::vector<DominantRow>& view : dominant) {
    std::vector<double> numbers;
    for (const auto& [row, share] : view)
      numbers.insert(numbers.end(), {static_cast<double>(row + 1), share});
    AddUp(team, numbers);
    for (std::size_t k = 0; k < view.size(); ++k)
      view[k] = {static_cast<std::int64_t>(numbers[2 * k]) - 1, numbers[2 * k + 1]};
  }
}

}  // namespace

ScoreSample EvenSample(int views, std::int64_t rows, const FitOptions& options) {
  constexpr std::int64_t kMaxSampledRows = 2000;
  const bool intervals = options.holdout > 0 || options.bootstrap > 0;

  ScoreSample sample;
  const std::int64_t count = std::min(rows, kMaxSampledRows);
  for (std::int64_t s = 0; s < count; ++s) sample.rows.push_back(s * rows / count);
  for (int i = 0; i < views; ++i)
    sample.scores.emplace_back(count, intervals
                                          ? options.components
                                          : std::min(options.components, kMaxSampledComponents));
  return sample;
}

void KeepFirstComponents(ScoreSample& sample) {
  for (Matrix& scores : sample.scores) {
    if (scores.cols() > kMaxSampledComponents) scores = FirstColumns(scores, kMaxSampledComponents);
  }
}

Diagnostics Diagnose(const ViewGroup& group, const FitOptions& options,
                     const std::vector<Matrix>& transforms, std::vector<Progress> history,
                     DominantRows& dominant) {
  const std::vector<MatrixView> scores = group.Scores();
  const std::int64_t rows = scores[0].total_rows();
  const std::int64_t components = scores[0].cols();
  const std::int64_t lanes = scores[0].stride();
  const std::int64_t pairs = group.size() * (group.size() - 1) / 2;
  std::vector<Matrix> cast(group.size());
  for (int i = 0; i < group.size(); ++i) cast[i] = Cast(transforms[i], scores[i].precision());

  dominant.assign(group.size(), std::vector<DominantRow>(components));
  Diagnostics diagnostics{std::move(history), Matrix(pairs, components),
                          EvenSample(group.size(), rows, options)};
  ScoreSample& sample = diagnostics.sample;
  std::vector<double> roots(group.size());
  for (int i = 0; i < group.size(); ++i)
    roots[i] = std::sqrt(static_cast<double>(group.links[i]->info().own_rows));

  const std::vector<double> sums =
      ForBlocks(group.compute, scores[0], pairs * lanes, [&](const Block& block) {
        const std::int64_t height = block.end() - block.begin();
        const std::int64_t begin = scores[0].first_row() + block.begin();
        const Matrix all(group.size() * height, components, scores[0].precision());
        const auto view = [&](std::int64_t i) { return all.Rows(i * height, (i + 1) * height); };
        for (int i = 0; i < group.size(); ++i) {
          Gemm(view(i), block(scores[i]), cast[i]);
          FindDominantRows(view(i), begin, dominant[i]);
        }
        double* pair = block.sums();
        for (int i = 0; i < group.size(); ++i) {
          for (int j = i + 1; j < group.size(); ++j, pair += lanes)
            AddColumnDots(view(i), view(j), pair);
        }
        const auto first = std::lower_bound(sample.rows.begin(), sample.rows.end(), begin);
        for (auto row = first; row != sample.rows.end() && *row < begin + height; ++row) {
          for (int i = 0; i < group.size(); ++i) {
            for (std::int64_t k = 0; k < sample.scores[i].cols(); ++k) {
              sample.scores[i].at(row - sample.rows.begin(), k) =
                  group.pairing.Has(i, *row) ? roots[i] * view(i)(*row - begin, k) : NAN;
            }
          }
        }
      });
  for (std::int64_t pair = 0; pair < pairs; ++pair) {
    std::copy_n(&sums[pair * lanes], components, diagnostics.pair_correlations.row<double>(pair));
  }
  ShareFindings(group.team, sample, dominant);

  const auto is_text = [](const ViewLink* link) { return link->info().kind == ViewKind::kText; };
  const bool affordable = group.size() * components <= tuning::kMaxScoreCovariance;
  if (!std::all_of(group.links.begin(), group.links.end(), is_text) &&
      (affordable || !group.pairing.plain()))
    diagnostics.score_covariance = ScoreCovariance(group, transforms);
  return diagnostics;
}

}  // namespace sumcor
