// Ctrl-C and SIGTERM as a request to stop.
#ifndef SUMCOR_CLIENT_CLI_INTERRUPT_H_
#define SUMCOR_CLIENT_CLI_INTERRUPT_H_

#include <chrono>
#include <stop_token>

namespace sumcor {

// Call once, before any thread starts. After a signal, the process has `grace` to end by itself;
// then, or on a second signal, it exits with status 1. Files are written atomically, so that is
// safe.
std::stop_token StopOnInterrupt(std::chrono::seconds grace);

// Ends the process with a message and status 1 if a mapped input is cut short.
void ExplainBusErrors();

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_CLI_INTERRUPT_H_
