// A fit's summary and an evaluation, as the command prints them.
#ifndef SUMCOR_CLIENT_CLI_SUMMARY_TEXT_H_
#define SUMCOR_CLIENT_CLI_SUMMARY_TEXT_H_

#include <string>

#include "sumcor/summary.h"

namespace sumcor {

std::string FormatSummary(const Summary& summary);
std::string FormatEvaluation(const Evaluation& evaluation);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_CLI_SUMMARY_TEXT_H_
