#include <malloc.h>

#include "client/cli/commands.h"
#include "client/cli/interrupt.h"

int main(int argc, char** argv) {
  // Freed memory is reused rather than returned, since new pages are slow to come by.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
  sumcor::ExplainBusErrors();
  const sumcor::Command root{
      "sumcor",
      "Finds what several views of the same samples have in common (SUMCOR generalized CCA).",
      "Start with: sumcor fit genes.csv proteins.csv -k 3 -o model.sumcor\n"
      "Exit status: 0 on success, 2 for bad usage or input, 1 for any other failure.",
      {},
      nullptr,
      {sumcor::InspectCommand(), sumcor::FitCommand(), sumcor::ValidateCommand(),
       sumcor::TransformCommand(), sumcor::PredictCommand(), sumcor::ExportCommand(),
       sumcor::EvaluateCommand(), sumcor::AssociateCommand(), sumcor::EdgesCommand(),
       sumcor::ReportCommand(), sumcor::SearchCommand(), sumcor::SlimCommand(),
       sumcor::SynthCommand(), sumcor::JobsCommand(), sumcor::DashboardCommand()}};
  return sumcor::RunCommand(root, argc, argv);
}
