// Options as earlier releases stored and sent them: only those that differed from their defaults.
#ifndef SUMCOR_CORE_PROBLEM_STORED_OPTIONS_H_
#define SUMCOR_CORE_PROBLEM_STORED_OPTIONS_H_

#include "sumcor/option_table.h"

namespace sumcor {

// As ParseOptions, where a list without a plan-version is of version 2.
absl::StatusOr<FitOptions> ParseStoredOptions(OptionList list);
// What an option meant when it was left out, up to that plan version. A new option, or a new
// default, adds the earlier behaviour to this list.
OptionList EarlierDefaults(int plan_version);
// As version 2 listed them, with any later plan-version. No later release changes this list.
OptionList ChangedOptions(const FitOptions& options);

}  // namespace sumcor

#endif  // SUMCOR_CORE_PROBLEM_STORED_OPTIONS_H_
