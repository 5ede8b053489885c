#include "core/model/discriminant.h"

#include <algorithm>
#include <cmath>

#include "core/base/tuning.h"
#include "core/data/group_means.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/symmetric_eigen.h"
#include "core/model/predictor.h"

namespace sumcor {
namespace {

// The inverse root of the covariance within classes. A little of the total keeps it finite.
Matrix WithinClasses(ThreadPool& pool, const MatrixView& guesses, const RowList& classes,
                     double freedom) {
  constexpr double kLeastShare = 1e-3;
  const Matrix within = Clone(guesses);
  const Matrix total = Clone(guesses);
  TakeOutGroupMeans(within, classes);
  CenterColumns(pool, total);
  const Matrix covariance = Gram(pool, within);
  Combine(covariance, {{1 / freedom, covariance}, {kLeastShare / freedom, Gram(pool, total)}});
  const Spectrum spectrum = Decompose(covariance);
  const double floor = std::max(1e-9 * spectrum.values[0], 1e-24);
  return spectrum.Apply([&](double x) { return x > floor ? 1 / std::sqrt(x) : 0; });
}

}  // namespace

Discriminant::Discriminant(ThreadPool& pool, const MatrixView& guesses, const RowList& classes,
                           double repeats)
    : slopes_(guesses.cols(), guesses.cols()),
      intercepts_(guesses.cols()),
      samples_(static_cast<double>(classes.size()) / repeats) {
  // A class with fewer samples has no telling mean, and would draw the calls of all others.
  constexpr double kFewestOfClass = 4;
  constexpr double kLeastKept = 0.02;
  if (classes.empty()) return;
  const std::int64_t levels = guesses.cols();
  std::vector<double> counts(levels);
  for (const std::int64_t level : classes) counts[level] += 1 / repeats;
  RowList seen;
  double inverse_counts = 0;
  for (std::int64_t level = 0; level < levels; ++level) {
    intercepts_[level] = 2 * std::log(std::min(1.0, counts[level] / kFewestOfClass));
    if (counts[level] == 0) continue;
    seen.push_back(level);
    inverse_counts += 1 / std::max(counts[level], kFewestOfClass);
  }
  const auto kinds = static_cast<double>(seen.size());
  const Matrix whitening = WithinClasses(
      pool, guesses, classes, std::max(1.0, static_cast<double>(classes.size()) - repeats * kinds));
  const Matrix places = Product(pool, PickRows(GroupMeans(guesses, classes), seen), whitening);
  const Matrix centre = GroupMeans(places, RowList(seen.size()));
  Combine(places, {{1, places}, {-1, centre}});

  const Matrix shrinking = Decompose(Gram(pool, places)).Apply([&](double squares) {
    const double evidence = std::max(squares * kinds / inverse_counts, 1e-12);
    return std::max(kLeastKept, 1 - tuning::kDoubtOfClasses / evidence);
  });
  const Matrix means = PlaceRows(Product(pool, places, shrinking), seen, levels);
  slopes_ = Product(pool, means, whitening);
  for (std::int64_t level = 0; level < levels; ++level) {
    const MatrixView mean = means.Rows(level, level + 1);
    intercepts_[level] -= Dot(mean, centre) + Dot(mean, mean) / 2;
  }
}

void Discriminant::ToProbabilities(std::span<double> guesses) const {
  std::vector<double> likelihoods = intercepts_;
  for (std::int64_t level = 0; level < slopes_.rows(); ++level) {
    for (std::int64_t c = 0; c < slopes_.cols(); ++c)
      likelihoods[level] += slopes_(level, c) * guesses[c];
  }
  Softmax(likelihoods);
  // So many samples cannot show that a class is rarer than about one in as many.
  const double floor = 1 / static_cast<double>(guesses.size());
  std::ranges::transform(likelihoods, guesses.begin(),
                         [&](double share) { return (samples_ * share + floor) / (samples_ + 1); });
}

}  // namespace sumcor
