// A thin float matrix cut into groups of components, each stored on its own. A sparse kernel visits
// rows at random, and one group's rows can stay in the cache where the whole matrix's cannot.
// Threads can also share a view this way.
#ifndef SUMCOR_WORKER_MATRIX_COMPONENT_PANELS_H_
#define SUMCOR_WORKER_MATRIX_COMPONENT_PANELS_H_

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

#include <absl/container/inlined_vector.h>

#include "core/linalg/matrix.h"

namespace sumcor {

inline constexpr std::int64_t kVectorLanes = kVectorBytes / sizeof(float);

class Panels {
 public:
  // A single panel is `whole` itself; several start with these contents.
  Panels(const MatrixView& whole, std::int64_t vectors, Contents contents = Contents::kZeros)
      : whole_(whole), cuts_{0} {
    // A wide panel takes in a lone vector that would be left over.
    const std::int64_t widest = (vectors >= 4 ? vectors + 1 : vectors) * kVectorLanes;
    while (whole.stride() - cuts_.back() > widest)
      cuts_.push_back(cuts_.back() + vectors * kVectorLanes);
    cuts_.push_back(whole.stride());
    if (size() > 1) memory_ = Matrix::Like(whole, contents);
  }

  // The first lane of each, and the end of the last.
  const std::vector<std::int64_t>& cuts() const { return cuts_; }
  std::int64_t size() const { return std::ssize(cuts_) - 1; }
  std::int64_t first_lane(std::int64_t p) const { return cuts_[p]; }
  std::int64_t last_lane(std::int64_t p) const { return cuts_[p + 1]; }
  MatrixView operator[](std::int64_t p) const {
    if (size() == 1) return whole_;
    return {memory_.row<float>(0) + whole_.rows() * cuts_[p], whole_.rows(),
            std::min(whole_.cols(), cuts_[p + 1]) - cuts_[p], Precision::kFloat};
  }

  // The rows [begin, end) of each.
  absl::InlinedVector<MatrixView, 16> Rows(std::int64_t begin, std::int64_t end) const {
    absl::InlinedVector<MatrixView, 16> rows(size());
    for (std::int64_t p = 0; p < size(); ++p) rows[p] = (*this)[p].Rows(begin, end);
    return rows;
  }

  // Copies the rows [begin, end) of all panels into the whole.
  void Join(std::int64_t begin, std::int64_t end) const {
    for (std::int64_t p = 0; size() > 1 && p < size(); ++p) {
      const float* from = (*this)[p].row<float>(begin);
      for (std::int64_t r = begin; r < end; ++r) {
        float* to = whole_.row<float>(r);
        for (std::int64_t k = cuts_[p]; k < cuts_[p + 1]; k += kVectorLanes, from += kVectorLanes)
          std::memcpy(to + k, from, kVectorBytes);
      }
    }
  }

 private:
  MatrixView whole_;
  std::vector<std::int64_t> cuts_;
  Matrix memory_;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_MATRIX_COMPONENT_PANELS_H_
