// Every field of FitOptions by name, with its help and its check. The command line, the job API
// and Python all go through this table.
#ifndef SUMCOR_OPTION_TABLE_H_
#define SUMCOR_OPTION_TABLE_H_

#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <absl/status/statusor.h>

#include "sumcor/options.h"

namespace sumcor {

struct OptionSpec {
  std::string name;        // The command's flag, without its dashes.
  std::string group;       // A heading in --help.
  std::string value_name;  // Empty for a switch, whose value is "true" or "false".
  std::string help;
  bool repeatable = false;
  // On failure, the message is the rule that the value breaks.
  std::function<absl::Status(std::string_view, FitOptions&)> set = nullptr;
  // No values for an option that is unset.
  std::function<std::vector<std::string>(const FitOptions&)> get = nullptr;
};

const std::vector<OptionSpec>& OptionTable();

using OptionList = std::vector<std::pair<std::string, std::string>>;

// Errors name the option, the value and the rule. An option that is left out has the default that
// it had in the list's plan-version.
absl::StatusOr<FitOptions> ParseOptions(const OptionList& list);
// Every option that has a value, so that the list means the same after a default has changed.
OptionList ListOptions(const FitOptions& options);

}  // namespace sumcor

#endif  // SUMCOR_OPTION_TABLE_H_
