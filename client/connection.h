// A client's calls to the coordinator, each of which outlasts a restart of it.
#ifndef SUMCOR_CLIENT_CONNECTION_H_
#define SUMCOR_CLIENT_CONNECTION_H_

#include <atomic>
#include <stop_token>

#include <absl/functional/function_ref.h>

#include "core/base/status.h"
#include "io/base/file.h"
#include "rpc/channel.h"
#include "rpc/convert.h"
#include "sumcor/client.h"
#include "sumcor/v1/jobs.grpc.pb.h"

namespace sumcor {

template <typename Request>
Request About(const std::string& id) {
  Request request;
  request.set_id(WireText(id));
  return request;
}

std::string NameOf(const JobView& view);

class Client::Connection {
 public:
  using Stub = v1::JobService::Stub;

  Connection(ClientOptions options, const Address& address, const TlsFiles& tls);

  // Repeats `call` while the coordinator is away. Every call of the API is safe to repeat.
  absl::Status Retry(const std::stop_token& stop,
                     absl::FunctionRef<grpc::Status(Stub&, grpc::ClientContext&)> call);
  // Tells Retry that the coordinator is still there.
  void Heard() { ++answers_; }

  template <typename Request, typename Response>
  absl::StatusOr<Response> Unary(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                                              Response*),
                                 const Request& request, const std::stop_token& stop) {
    constexpr double kUnarySeconds = 60;
    Response response;
    RETURN_IF_ERROR(Retry(stop, [&](Stub& stub, grpc::ClientContext& context) {
      context.set_deadline(After(kUnarySeconds));
      return (stub.*method)(&context, request, &response);
    }));
    return response;
  }

  template <typename Request, typename Response>
  absl::StatusOr<std::string> Download(std::unique_ptr<grpc::ClientReader<Response>> (
                                           Stub::*method)(grpc::ClientContext*, const Request&),
                                       const std::string& id, const std::stop_token& stop) {
    std::string bytes;
    RETURN_IF_ERROR(Retry(stop, [&](Stub& stub, grpc::ClientContext& context) {
      bytes.clear();
      const auto reader = (stub.*method)(&context, About<Request>(id));
      for (Response part; reader->Read(&part);) bytes += part.data();
      return reader->Finish();
    }));
    return bytes;
  }

  // Adds the views to `request`, and uploads those in memory.
  absl::StatusOr<v1::SubmitJobResponse> Submit(const std::vector<JobView>& views,
                                               v1::SubmitJobRequest& request,
                                               const std::stop_token& stop);
  // Fetches the JSON that was too large to come with it.
  absl::Status Complete(v1::Job& job, const std::stop_token& stop);
  // Asks once for the job to be cancelled: whoever stopped us will not wait for a coordinator that
  // is away.
  absl::Status Abandon(const std::string& id);

  // Sends what `write` gives, unless the coordinator has it. Gives its ID.
  absl::StatusOr<std::string> Upload(const std::string& label, absl::FunctionRef<void(Sink)> write,
                                     const std::stop_token& stop);

 private:
  grpc_connectivity_state AwaitReady(double seconds, const std::stop_token& stop) const;
  absl::Status Unreachable(std::string_view reason) const;

  const ClientOptions options_;
  const std::shared_ptr<grpc::ChannelInterface> channel_;
  const std::unique_ptr<Stub> stub_;
  std::atomic<std::int64_t> answers_ = 0;
};

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_CONNECTION_H_
