// The subcommands of `sumcor`.
#ifndef SUMCOR_CLIENT_CLI_COMMANDS_H_
#define SUMCOR_CLIENT_CLI_COMMANDS_H_

#include "io/command_line.h"

namespace sumcor {

Command InspectCommand();
Command FitCommand();
Command ValidateCommand();
Command TransformCommand();
Command PredictCommand();
Command ExportCommand();
Command EvaluateCommand();
Command AssociateCommand();
Command EdgesCommand();
Command ReportCommand();
Command SearchCommand();
Command SlimCommand();
Command SynthCommand();
Command JobsCommand();
Command DashboardCommand();

std::vector<Flag> WithClusterFlags(std::vector<Flag> flags);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_CLI_COMMANDS_H_
