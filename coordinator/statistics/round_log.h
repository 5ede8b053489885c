// The results of the folds, trials, permutations and resamples that a fit has finished, kept beside
// its checkpoint, so that after a loss it goes on with the next.
#ifndef SUMCOR_COORDINATOR_STATISTICS_ROUND_LOG_H_
#define SUMCOR_COORDINATOR_STATISTICS_ROUND_LOG_H_

#include <cstdint>
#include <string>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "coordinator/solver/runtime.h"
#include "coordinator/solver/save_timer.h"

namespace sumcor {

// In a team, only the leader uses the file.
class RoundLog {
 public:
  using Numbers = std::vector<double>;

  // A file that is damaged, or is another fit's, is ignored: the rounds can be run again.
  RoundLog(const FitRuntime& runtime, std::uint64_t identity);

  // The next round's result: the stored one, or else what `compute` gives.
  absl::StatusOr<Numbers> Run(absl::FunctionRef<absl::StatusOr<Numbers>()> compute);
  // Stores the rounds that are not yet in the file.
  absl::Status Save();
  void Discard() const;

  // What the bootstrap's rounds add up to, which is stored with them. Only a leader's are whole.
  std::vector<std::vector<std::int32_t>> selections;  // For each view, features × K.
  std::vector<std::vector<float>> deviations;  // Likewise: of the loadings, squared, in Fisher's z.
  std::string refusal;                         // Of the last resample that could not be fitted.

 private:
  absl::Status Load();

  const FitRuntime& runtime_;
  const std::string path_;
  const std::uint64_t identity_;
  SaveTimer timer_;
  Numbers numbers_;  // For each round, a count and so many numbers.
  std::size_t next_ = 0;
  std::size_t saved_ = 0;
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_ROUND_LOG_H_
