#include "core/base/status.h"
#include "rpc/server.h"
#include "worker/server/worker_service.h"

namespace sumcor {
namespace {

constexpr int kDefaultPort = 7071;

absl::Status Run(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const ServerOptions options, BeginServer(arguments, kDefaultPort));
  ASSIGN_OR_RETURN(WorkerStorage storage,
                   WorkerStorage::Open(options.state_dir, arguments.Get("data-root")));
  const auto metrics = std::make_shared<ServerMetrics>();
  WorkerResources resources{std::move(storage),
                            ThreadPool(options.threads, ThreadPool::Idle::kSleep),
                            MemoryBudget(options.memory_limit), *metrics};
  WorkerService service(resources);
  return Serve(options, {&service, v1::WorkerService::service_full_name(), true, metrics, [] {},
                         [&] { service.Drain(); }});
}

}  // namespace
}  // namespace sumcor

int main(int argc, char** argv) {
  const sumcor::Command command{
      "sumcor-worker", "Holds views for a sumcor-coordinator, and runs their updates.", "",
      sumcor::WithServerFlags(sumcor::kDefaultPort,
                              {{"--data-root", "DIR", "Jobs may name files under this folder"}}),
      sumcor::Run};
  return sumcor::RunCommand(command, argc, argv);
}
