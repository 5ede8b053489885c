// Which views are compared with which, and on which samples.
#ifndef SUMCOR_CORE_MATCHING_PAIRING_H_
#define SUMCOR_CORE_MATCHING_PAIRING_H_

#include <cstdint>
#include <string>
#include <vector>

namespace sumcor {

// For each view, whether it has each sample. Empty if all have all.
using Presence = std::vector<std::vector<bool>>;
// c_ij: symmetric, and zero on the diagonal. Empty if all others are 1.
using Links = std::vector<std::vector<double>>;

inline double LinkOf(const Links& links, std::size_t a, std::size_t b) {
  return links.empty() ? (a == b ? 0 : 1) : links[a][b];
}

struct Pairing {
  std::vector<std::string> names;
  std::int64_t samples = 0;
  int components = 0;  // K
  Links links = {};
  Presence present = {};
  std::vector<int> ranks =
      {};  // For each view, the dimensions that its scores span. Empty means K.

  int size() const { return static_cast<int>(names.size()); }
  double Link(int a, int b) const { return LinkOf(links, a, b); }
  bool Has(int view, std::int64_t sample) const { return present.empty() || present[view][sample]; }
  int Rank(int view) const { return ranks.empty() ? components : ranks[view]; }

  // All pairs count alike, on all samples.
  bool uniform() const { return links.empty() && present.empty(); }
  // That, and no view is narrower than K.
  bool plain() const;
  // Σ_j c_ij
  double LinkTotal(int view) const;
  // The samples that both have; `a` may be `b`.
  std::int64_t Shared(int a, int b) const;
  // So many can show K correlations.
  bool AreEnough(std::int64_t shared) const;
  // Some linked pair shares enough.
  bool HasMeasurablePair() const;
};

// The views that `joined` does not lead to from the first.
template <typename Joined>
std::vector<int> Unreached(int views, Joined joined) {
  std::vector<int> rest;
  for (int view = 1; view < views; ++view) rest.push_back(view);
  for (std::vector<int> open = {0}; !open.empty();) {
    const int from = open.back();
    open.pop_back();
    std::erase_if(rest, [&](int view) {
      const bool reached = joined(from, view);
      if (reached) open.push_back(view);
      return reached;
    });
  }
  return rest;
}

}  // namespace sumcor

#endif  // SUMCOR_CORE_MATCHING_PAIRING_H_
