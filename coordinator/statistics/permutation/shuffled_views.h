// Many shuffles of all views at once, each in a column of its own, so that products are large.
#ifndef SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_SHUFFLED_VIEWS_H_
#define SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_SHUFFLED_VIEWS_H_

#include <cstdint>
#include <vector>

#include "coordinator/statistics/permutation/shuffler.h"
#include "core/matching/pairing.h"

namespace sumcor {

struct TestedView {
  RowList places;  // Of its own rows, among the samples.
  Shuffler shuffler;
};

// What a shuffle does to the rows of one view.
enum class Shuffle { kNone, kPlaces, kSigns };

class ShuffledViews {
 public:
  // Shuffle 0 leaves the rows as they are. `row_factors` are as RowFactors gives them. They,
  // `views` and `pairing` must outlive it.
  ShuffledViews(const std::vector<TestedView>& views, const Pairing& pairing,
                const std::vector<double>& row_factors, const std::vector<Shuffle>& kinds,
                std::uint64_t seed, std::int64_t first, std::int64_t count);

  std::int64_t count() const { return count_; }
  const Pairing& pairing() const { return pairing_; }

  // samples × count: factor · weights, shuffled. `factor` has the view's rows, in its shuffler's
  // basis.
  Matrix Scores(int view, const MatrixView& factor, const MatrixView& weights) const;
  // The transpose of that, applied to the sum of the other views' scores by their links.
  Matrix Weights(int view, const MatrixView& factor, const std::vector<Matrix>& scores) const;

  // Those two without the factor.
  Matrix Moved(int view, const MatrixView& straight) const;
  Matrix Partners(int view, const std::vector<Matrix>& scores) const;

  // For each shuffle, the mean product of linked views' leverages under these factors, over what
  // chance gives. It is above 1 if large rows meet, which widens every correlation's spread by its
  // root.
  std::vector<double> Coincidences(const std::vector<Matrix>& factors) const;

 private:
  const std::vector<TestedView>& views_;
  const Pairing& pairing_;
  const std::vector<double>& row_factors_;
  std::int64_t count_;
  std::vector<std::vector<std::int32_t>> draws_;  // For each view, rows × count.
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_SHUFFLED_VIEWS_H_
