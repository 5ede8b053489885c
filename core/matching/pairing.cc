#include "core/matching/pairing.h"

#include <algorithm>
#include <numeric>

namespace sumcor {

bool Pairing::plain() const {
  return uniform() &&
         std::all_of(ranks.begin(), ranks.end(), [&](int rank) { return rank == components; });
}

double Pairing::LinkTotal(int view) const {
  return links.empty() ? size() - 1 : std::accumulate(links[view].begin(), links[view].end(), 0.0);
}

std::int64_t Pairing::Shared(int a, int b) const {
  if (present.empty()) return samples;
  std::int64_t shared = 0;
  for (std::int64_t s = 0; s < samples; ++s) shared += present[a][s] && present[b][s] ? 1 : 0;
  return shared;
}

bool Pairing::AreEnough(std::int64_t shared) const {
  return shared >= std::min<std::int64_t>(components + 2, samples);
}

bool Pairing::HasMeasurablePair() const {
  for (int a = 0; a < size(); ++a) {
    for (int b = a + 1; b < size(); ++b) {
      if (Link(a, b) > 0 && AreEnough(Shared(a, b))) return true;
    }
  }
  return false;
}

}  // namespace sumcor
