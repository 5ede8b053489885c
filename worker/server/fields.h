// Between a call's C++ values and the fields of its message.
#ifndef SUMCOR_WORKER_SERVER_FIELDS_H_
#define SUMCOR_WORKER_SERVER_FIELDS_H_

#include <google/protobuf/message.h>

#include "core/base/status.h"
#include "rpc/metrics.h"
#include "worker/link/wire.h"

namespace sumcor {

// `name` is a field of `round` that holds a message, and `fields` stand for that one's, in order.
void WriteFields(Wire::Fields fields, const char* name, google::protobuf::Message& round);
absl::Status ReadFields(const google::protobuf::Message& round, const char* name,
                        Wire::Fields fields);

// What the metrics count a payload as.
inline Traffic TrafficOf(Phase phase, Traffic usual) {
  return phase == Phase::kCheckpoint ? Traffic::kCheckpoint : usual;
}

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SERVER_FIELDS_H_
