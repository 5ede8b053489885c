// Deciding which rows of several views are the same samples.
#ifndef SUMCOR_CORE_MATCHING_ALIGNMENT_H_
#define SUMCOR_CORE_MATCHING_ALIGNMENT_H_

#include <cstdint>
#include <string>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "core/data/subset.h"
#include "core/matching/pairing.h"
#include "core/matching/row_info.h"

namespace sumcor {

struct Alignment {
  // For each view, the row of each sample, or −1 if its ID is not there. Empty if that is every row
  // in order.
  std::vector<RowList> rows;
  std::int64_t samples = 0;
  std::vector<std::string> ids;  // Empty, or one for each sample.
  Warnings warnings;
  std::vector<bool> by_id = {};  // For each view, whether its own IDs placed its rows.
  Presence present = {};

  std::int64_t RowOf(std::size_t view, std::int64_t sample) const {
    return rows[view].empty() ? sample : rows[view][sample];
  }
  bool Has(std::size_t view, std::int64_t sample) const {
    return present.empty() || present[view][sample];
  }
  std::string MatchedBy(std::size_t view) const { return by_id[view] ? "id" : "position"; }
  // With −1 for each sample that the view lacks.
  RowList RowsOf(std::size_t view, const RowList& chosen) const;
  // Of the first `views`, over the chosen samples.
  Presence PresenceOf(std::size_t views, const RowList& chosen) const;
  RowList AllSamples() const;
};

// Which samples an alignment keeps.
struct SampleRule {
  // Those in every view; those in two linked views; or all, for scoring.
  enum Keep { kComplete, kPaired, kAll };

  Keep keep = kComplete;
  std::size_t tables =
      0;  // The last so many views hold covariates or groups, which a sample needs.
  Links links = {};
  // What the tables hold, for a message about the samples that they lack.
  std::string_view held = "covariates are";
};

// By ID if views have them, in the order of their first appearance; otherwise by position.
absl::StatusOr<Alignment> Align(const RowInfos& views, const SampleRule& rule = {});

// First lets the views settle which of their columns are IDs. `use` must bring a view's RowInfo up
// to date, in place.
absl::StatusOr<Alignment> ChooseIdsAndAlign(
    const RowInfos& views, const SampleRule& rule,
    absl::FunctionRef<absl::Status(std::size_t view, const IdChoice&)> use);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MATCHING_ALIGNMENT_H_
