// Warnings and errors, for people and for programs: each has a text, and a code to tell it by.
#ifndef SUMCOR_WARNINGS_H_
#define SUMCOR_WARNINGS_H_

#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/status.h>

namespace sumcor {

// A text may be reworded from release to release. A code stays.
namespace code {
using Code = std::string_view;
// Of reading and matching.
inline constexpr Code kGuessedLayout = "guessed_layout";
inline constexpr Code kGuessedNoHeader = "guessed_no_header";
inline constexpr Code kLeftOutRows = "left_out_rows";
inline constexpr Code kLeftOutColumns = "left_out_columns";
inline constexpr Code kDoubtfulData = "doubtful_data";
inline constexpr Code kDoubtfulMatching = "doubtful_matching";
inline constexpr Code kMissingCells = "missing_cells";
inline constexpr Code kUnusedInput = "unused_input";
// Of a fit.
inline constexpr Code kNarrowView = "narrow_view";
inline constexpr Code kNotConverged = "not_converged";
inline constexpr Code kRequestNotMet = "request_not_met";
inline constexpr Code kFewerRounds = "fewer_rounds";
inline constexpr Code kUntunedRidge = "untuned_ridge";
inline constexpr Code kOverfitting = "overfitting";
inline constexpr Code kDoubtfulComponent = "doubtful_component";
inline constexpr Code kFollowsDepth = "follows_depth";
inline constexpr Code kIdleView = "idle_view";
inline constexpr Code kDependentRows = "dependent_rows";
inline constexpr Code kUnevenSplit = "uneven_split";
inline constexpr Code kNumberedClasses = "numbered_classes";
// Of new samples.
inline constexpr Code kIncompleteScores = "incomplete_scores";
inline constexpr Code kOtherUnits = "other_units";
inline constexpr Code kFewQueries = "few_queries";
inline constexpr Code kUnknownWords = "unknown_words";
inline constexpr Code kStaleScores = "stale_scores";
inline constexpr Code kPartOfFit = "part_of_fit";
// Of a text that a caller or an earlier release gave without one.
inline constexpr Code kOther = "other";
}  // namespace code

// The texts, as the command words them.
class Warnings : public std::vector<std::string> {
 public:
  using vector::vector;
  Warnings() = default;
  Warnings(std::vector<std::string> texts)  // NOLINT(google-explicit-constructor)
      : vector(std::move(texts)) {}
  // The reverse of marked() and codes().
  static Warnings Of(const std::vector<std::string>& marked, const std::vector<std::string>& codes);

  // An empty text adds nothing.
  void Add(code::Code code, std::string marked);
  void Add(const Warnings& more, const std::string& prefix = "");
  void Remove(code::Code code);

  std::vector<std::string> codes() const;
  // With each option that they name between ‹ and ›, as in "give ‹--missing mean›".
  std::vector<std::string> marked() const;

 private:
  // The code and the marked form of each text, so that the texts can be edited as any vector's.
  std::map<std::string, std::pair<std::string, std::string>> details_;
};

// An error's message, likewise marked, and its code.
std::string MarkedMessage(const absl::Status& status);
std::string CodeOf(const absl::Status& status);

// For a binding: words each marked option its own way, given the flag and any value.
std::string Reword(std::string_view marked,
                   absl::FunctionRef<std::string(std::string_view, std::string_view)> wording);

}  // namespace sumcor

#endif  // SUMCOR_WARNINGS_H_
