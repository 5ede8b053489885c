// The results of a fit's folds, trials, shuffles and resamples, each under its name. They are kept
// beside its checkpoint, so that after a loss it goes on with the next.
#ifndef SUMCOR_COORDINATOR_SOLVER_ROUNDS_H_
#define SUMCOR_COORDINATOR_SOLVER_ROUNDS_H_

#include <deque>
#include <map>

#include <absl/functional/function_ref.h>

#include "coordinator/solver/runtime.h"
#include "coordinator/solver/save_timer.h"

namespace sumcor {

// A file's trouble must not pass for a round's refusal.
inline absl::Status AsFailure(const absl::Status& status) {
  return absl::IsInvalidArgument(status) ? absl::InternalError(Message(status)) : status;
}

// In a team, only the leader uses the file.
class Rounds {
 public:
  using Numbers = std::vector<double>;

  // A file that is damaged, or is another fit's, is ignored: the rounds can be run again.
  Rounds(const FitRuntime& runtime, std::uint64_t identity);

  std::uint64_t identity() const { return identity_; }
  // Whether this fit has been saved before, by its rounds or by its checkpoint.
  bool WasSaved() const;
  // The stored result of this round, or else what `compute` gives. That is handed the numbers that
  // it had when it was stopped, if any. INVALID_ARGUMENT is a result too, and is stored. The rounds
  // within one that has ended are forgotten.
  absl::StatusOr<Numbers> Run(const std::string& name,
                              absl::FunctionRef<absl::Status(Numbers&)> compute);
  // The checkpoint of the solve that a round is in.
  std::string SolvePath() const { return path_.empty() ? "" : runtime_.checkpoint_path + ".part"; }
  absl::Status Save();
  void Discard() const;

  // What the bootstrap's rounds add up to, which is stored with them. Only a leader's are whole.
  std::vector<std::vector<std::int32_t>> selections;  // For each view, features × K.
  std::vector<std::vector<float>> deviations;  // Likewise: of the loadings, squared, in Fisher's z.

 private:
  struct Round {
    Numbers numbers;
    std::string end;  // Empty until it has ended. Then kFinished, or why it was refused.
  };

  absl::Status Load();
  // A name, its numbers and its end, for each round that has begun.
  std::vector<std::string> Listed() const;

  const FitRuntime& runtime_;
  const std::string path_;
  const std::uint64_t identity_;
  SaveTimer timer_;
  std::map<std::string, Round> rounds_;
  std::deque<Round> unnamed_;  // Version 1 has only their order.
  std::vector<std::string> saved_;
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_ROUNDS_H_
