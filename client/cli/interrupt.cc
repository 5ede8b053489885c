#include "client/cli/interrupt.h"

#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <string_view>
#include <thread>
#include <tuple>

namespace sumcor {

std::stop_token StopOnInterrupt(std::chrono::seconds grace) {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  const std::stop_source source;
  std::thread([signals, source, grace]() mutable {
    int received = 0;
    sigwait(&signals, &received);
    source.request_stop();
    const timespec patience{grace.count(), 0};
    sigtimedwait(&signals, nullptr, &patience);
    std::fputs("\nsumcor: interrupted\n", stderr);
    _exit(1);
  }).detach();
  return source.get_token();
}

void ExplainBusErrors() {
  std::signal(SIGBUS, [](int) {
    constexpr std::string_view kMessage =
        "\nsumcor: error: an input file was cut short or lost while it was being read. Run the "
        "command again\n";
    std::ignore = write(STDERR_FILENO, kMessage.data(), kMessage.size());
    _exit(1);
  });
}

}  // namespace sumcor
