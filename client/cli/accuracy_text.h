// How well an outcome is predicted, for people.

#ifndef SUMCOR_CLIENT_CLI_ACCURACY_TEXT_H_
#define SUMCOR_CLIENT_CLI_ACCURACY_TEXT_H_

#include <string>

#include "sumcor/summary.h"

namespace sumcor {

// Each column's figures. `baseline` is from the covariates alone.
std::string FormatAccuracy(const Accuracy& accuracy, const std::optional<Accuracy>& baseline = {},
                           const std::vector<Spread>& spreads = {});

// Each is empty if the summary has nothing of the kind.
std::string FormatPredictor(const Summary& summary);
std::string FormatValidation(const Summary& summary);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_CLI_ACCURACY_TEXT_H_
