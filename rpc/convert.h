// Between sumcor's types and the wire's.
#ifndef SUMCOR_RPC_CONVERT_H_
#define SUMCOR_RPC_CONVERT_H_

#include <string>
#include <string_view>

#include <absl/status/statusor.h>
#include <grpcpp/support/status.h>

#include "sumcor/control.h"
#include "sumcor/option_table.h"
#include "sumcor/read.h"
#include "sumcor/summary.h"
#include "sumcor/v1/jobs.pb.h"

namespace sumcor {

grpc::Status ToGrpc(const absl::Status& status);
// For a worker: the details keep the marks of sumcor/warnings.h.
grpc::Status ToMarkedGrpc(const absl::Status& status);
absl::Status FromGrpc(const grpc::Status& status);

// Protobuf's strings must be UTF-8, and a status must fit in a header.
std::string WireText(std::string_view text);

using WireOptions = google::protobuf::RepeatedPtrField<v1::Option>;
WireOptions ToWire(const OptionList& options);
OptionList FromWire(const WireOptions& options);
void SetOptions(const FitOptions& options, v1::JobSpec& spec);
absl::StatusOr<FitOptions> OptionsOf(const v1::JobSpec& spec);
absl::StatusOr<ReadOptions> ReadOptionsOf(const v1::ViewSpec& view);

v1::JobStep ToWire(const Step& step);
v1::JobProgress ToWire(const Progress& progress);
Progress FromWire(const v1::JobProgress& wire);

google::protobuf::Timestamp ToWireTime(double unix_seconds);
double FromWire(const google::protobuf::Timestamp& time);

bool HasEnded(v1::JobState state);
// "queued", "running" and so on.
std::string StateName(v1::JobState state);

}  // namespace sumcor

#endif  // SUMCOR_RPC_CONVERT_H_
