#include "core/model/intervals.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/tuning.h"
#include "core/linalg/matrix_ops.h"

namespace sumcor {
namespace {

// parts × K: the columns' correlations when one part of the rows is left out. Part −1 always is.
Matrix CorrelationsWithoutEach(ThreadPool& pool, const MatrixView& a, const MatrixView& b,
                               std::int64_t parts,
                               absl::FunctionRef<std::int64_t(std::int64_t)> part_of) {
  constexpr int kMoments = 6;
  const std::int64_t width = kMoments * a.cols();
  const std::vector<double> sums = ForBlocks(pool, a, parts * width, [&](const Block& block) {
    for (std::int64_t r = block.begin(); r < block.end(); ++r) {
      const std::int64_t part = part_of(a.first_row() + r);
      for (std::int64_t k = 0; part >= 0 && k < a.cols(); ++k) {
        const double x = a(r, k);
        const double y = b(r, k);
        double* sum = block.sums() + part * width + k * kMoments;
        for (const double term : {1.0, x, y, x * x, y * y, x * y}) *sum++ += term;
      }
    }
  });
  std::vector<double> totals(width);
  for (std::int64_t at = 0; at < parts * width; ++at) totals[at % width] += sums[at];
  Matrix correlations(parts, a.cols());
  for (std::int64_t at = 0; at < parts * width; at += kMoments) {
    std::array<double, kMoments> rest{};
    for (int m = 0; m < kMoments; ++m) rest[m] = totals[at % width + m] - sums[at + m];
    const auto [count, x, y, xx, yy, xy] = rest;
    const double share = count > 0 ? 1 / count : 0;
    const double squares = (xx - share * x * x) * (yy - share * y * y);
    correlations.at(at / width, at % width / kMoments) =
        squares > 0 ? (xy - share * x * y) / std::sqrt(squares) : 0;
  }
  return correlations;
}

// 2 × K, for the intervals' two ends. An extreme row that the views disagree on would lower a
// correlation, and one that they agree on would raise it.
Matrix UnseenOfPair(ThreadPool& pool, const std::vector<MatrixView>& scores, const Pairing& pairing,
                    const std::vector<Matrix>& training, int a, int b) {
  Matrix unseen(2, pairing.components);
  for (int end = 0; end < 2; ++end) {
    const double sign = end == 0 ? -1 : 1;
    const Matrix mixed = Matrix::Like(scores[a]);
    Combine(mixed, {{1, scores[a]}, {sign, scores[b]}});
    for (std::int64_t r = 0, s = mixed.first_row(); r < mixed.rows(); ++r, ++s) {
      if (!pairing.Has(a, s) || !pairing.Has(b, s))
        std::fill_n(mixed.row<double>(r), mixed.cols(), NAN);
    }
    const Matrix fitted = Matrix::Like(training[a]);
    Combine(fitted, {{1, training[a]}, {sign, training[b]}});
    const std::vector<double> here = ExcessKurtoses(pool, mixed);
    const std::vector<double> there = ExcessKurtoses(pool, fitted);
    for (std::int64_t k = 0; k < unseen.cols(); ++k)
      unseen.at(end, k) =
          UnseenVariance(std::max(here[k], there[k]), static_cast<double>(pairing.Shared(a, b)));
  }
  return unseen;
}

std::vector<Interval> Jackknife(const std::vector<double>& correlations, const MatrixView& without,
                                const MatrixView& unseen) {
  const auto parts = static_cast<double>(without.rows());
  std::vector<Interval> intervals;
  for (std::int64_t k = 0; k < without.cols(); ++k) {
    double mean = 0;
    double squares = 0;
    for (std::int64_t p = 0; p < without.rows(); ++p) mean += FisherZ(without(p, k)) / parts;
    for (std::int64_t p = 0; p < without.rows(); ++p)
      squares += std::pow(FisherZ(without(p, k)) - mean, 2);
    Interval& interval = intervals.emplace_back();
    for (int end = 0; end < 2; ++end) {
      const double error = std::sqrt(squares * (parts - 1) / parts + unseen(end, k));
      interval[end] =
          IntervalAround(correlations[k], MarginFactor(without.rows() - 1) * error)[end];
    }
  }
  return intervals;
}

}  // namespace

double FisherZ(double correlation) {
  return std::atanh(std::clamp(correlation, -1 + 1e-7, 1 - 1e-7));
}

Interval IntervalAround(double correlation, double margin) {
  const double z = FisherZ(correlation);
  return {std::min(correlation, std::tanh(z - margin)),
          std::max(correlation, std::tanh(z + margin))};
}

// Abramowitz and Stegun, 26.7.5.
double MarginFactor(std::int64_t degrees_of_freedom) {
  const double x = 1 / static_cast<double>(degrees_of_freedom);
  return 1.95996 + x * (2.3723 + x * (2.8225 + x * (2.5558 + x * 1.5895)));
}

double UnseenVariance(double kurtosis, double rows) {
  return tuning::kUnseenTails * std::pow(std::max(kurtosis, 0.0), 1.5) / rows;
}

std::vector<double> ExcessKurtoses(ThreadPool& pool, const MatrixView& scores) {
  constexpr int kPowers = 5;
  const std::vector<double> sums =
      ForBlocks(pool, scores, kPowers * scores.cols(), [&](const Block& block) {
        for (std::int64_t r = block.begin(); r < block.end(); ++r) {
          for (std::int64_t k = 0; k < scores.cols(); ++k) {
            const double x = scores(r, k);
            double* sum = block.sums() + k * kPowers;
            for (const double power : {1.0, x, x * x, x * x * x, x * x * x * x})
              *sum++ += std::isnan(x) ? 0 : power;
          }
        }
      });
  std::vector<double> kurtoses(scores.cols());
  for (std::int64_t k = 0; k < scores.cols(); ++k) {
    const auto moment = [&](int power) { return sums[k * kPowers + power] / sums[k * kPowers]; };
    const double mean = moment(1);
    const double variance = moment(2) - mean * mean;
    const double fourth =
        moment(4) - mean * (4 * moment(3) - mean * (6 * moment(2) - 3 * mean * mean));
    // The difference of scores that agree is mere rounding.
    if (variance > 1e-10 * (1 + mean * mean)) kurtoses[k] = fourth / (variance * variance) - 3;
  }
  return kurtoses;
}

void AddIntervals(ThreadPool& pool, const std::vector<MatrixView>& scores, const Pairing& pairing,
                  const std::vector<std::int64_t>& units, const std::vector<Matrix>& training,
                  HeldOut& measured) {
  constexpr std::int64_t kMostParts = 40;
  const std::int64_t parts = std::min(kMostParts, units.back() + 1);
  if (parts < 3) return;
  const Matrix means(parts, pairing.components);
  const Matrix mean_unseen(2, pairing.components);
  double links = 0;
  auto pair = measured.pairs.begin();
  for (int a = 0; a < pairing.size(); ++a) {
    for (int b = a + 1; b < pairing.size(); ++b, ++pair) {
      if (pair->correlations.empty()) continue;
      const auto part_of = [&](std::int64_t sample) {
        const bool shared = pairing.Has(a, sample) && pairing.Has(b, sample);
        return shared ? units[sample] % parts : -1;
      };
      const Matrix without = CorrelationsWithoutEach(pool, scores[a], scores[b], parts, part_of);
      const Matrix unseen = UnseenOfPair(pool, scores, pairing, training, a, b);
      pair->intervals = Jackknife(pair->correlations, without, unseen);
      Combine(mean_unseen, {{1, mean_unseen}, {pair->link, unseen}});
      Combine(means, {{1, means}, {pair->link, without}});
      links += pair->link;
    }
  }
  if (links == 0) return;
  Combine(means, {{1 / links, means}});
  Combine(mean_unseen, {{1 / links, mean_unseen}});
  measured.intervals = Jackknife(measured.correlations, means, mean_unseen);
}

}  // namespace sumcor
