#include "coordinator/server/job_service.h"

#include <algorithm>

#include <absl/functional/function_ref.h>

#include "coordinator/server/admission.h"
#include "core/base/message_text.h"
#include "core/base/strings.h"
#include "rpc/cancel_watch.h"
#include "rpc/convert.h"
#include "rpc/ids.h"
#include "rpc/log.h"
#include "rpc/payload.h"
#include "sumcor/v1/jobs.grpc.pb.h"

namespace sumcor {
namespace {

using Context = grpc::ServerContext;

struct Page {
  std::int64_t token = 0;
  int size = 0;
};

template <typename Request>
absl::StatusOr<Page> PageOf(const Request& request, std::int64_t first_token) {
  const std::optional<std::int64_t> token =
      request.page_token().empty() ? first_token : ParseNumber<std::int64_t>(request.page_token());
  if (!token || *token < 0)
    return BadInput("{} is not a page token that this call gave", Quote(request.page_token()));
  if (request.page_size() < 0) return BadInput("the page size must not be negative");
  return Page{*token, request.page_size() == 0 ? 100 : std::min(request.page_size(), 1000)};
}

class JobService final : public v1::JobService::Service {
 public:
  JobService(Users& users, const RunnerResources& resources)
      : users_(users), resources_(resources), jobs_(resources.jobs) {}

  grpc::Status UploadView(Context* context, grpc::ServerReader<v1::UploadViewRequest>* reader,
                          v1::UploadViewResponse* response) override {
    return Handle(__func__, *context, "", [&](const User& user) -> absl::Status {
      ASSIGN_OR_RETURN(*response->mutable_upload_id(),
                       resources_.uploads.Store(user.name, [&](v1::UploadViewRequest& next) {
                         return reader->Read(&next);
                       }));
      return absl::OkStatus();
    });
  }

  grpc::Status FindUpload(Context* context, const v1::FindUploadRequest* request,
                          v1::FindUploadResponse* response) override {
    return Handle(__func__, *context, "", [&](const User& user) {
      if (request->sha256().size() != 64 || !IsId(request->sha256()))
        return BadInput("give a SHA-256 as 64 lower-case hexadecimal digits");
      response->set_upload_id(resources_.uploads.Find(user.name, request->sha256()));
      return absl::OkStatus();
    });
  }

  grpc::Status SubmitJob(Context* context, const v1::SubmitJobRequest* request,
                         v1::SubmitJobResponse* response) override {
    return Handle(__func__, *context, "", [&](const User& user) -> absl::Status {
      const CancelWatch watch(*context);
      ASSIGN_OR_RETURN(*response, jobs_.Submit(user.name, *request, [&](const v1::Job& job) {
        return AdmitJob(job, resources_, watch.token());
      }));
      return AddSummary(*response->mutable_job());
    });
  }

  grpc::Status GetJob(Context* context, const v1::GetJobRequest* request,
                      v1::GetJobResponse* response) override {
    return HandleOwn(__func__, *context, request->id(), [&](const User&, const v1::Job& job) {
      return AddSummary(*response->mutable_job() = job);
    });
  }

  grpc::Status CancelJob(Context* context, const v1::CancelJobRequest* request,
                         v1::CancelJobResponse* response) override {
    return HandleOwn(__func__, *context, request->id(),
                     [&](const User& user, const v1::Job& job) -> absl::Status {
                       ASSIGN_OR_RETURN(*response->mutable_job(),
                                        jobs_.Cancel(job.id(), user.name));
                       return AddSummary(*response->mutable_job());
                     });
  }

  grpc::Status DeleteJob(Context* context, const v1::DeleteJobRequest* request,
                         v1::DeleteJobResponse* /*response*/) override {
    return HandleOwn(__func__, *context, request->id(), [&](const User& user, const v1::Job& job) {
      return jobs_.Delete(job.id(), user.name);
    });
  }

  grpc::Status ListJobs(Context* context, const v1::ListJobsRequest* request,
                        v1::ListJobsResponse* response) override {
    return Handle(__func__, *context, "", [&](const User& user) -> absl::Status {
      ASSIGN_OR_RETURN(const Page page, PageOf(*request, INT64_MAX));
      if (request->labels_size() > kMostLabels ||
          !std::ranges::all_of(request->states(), v1::JobState_IsValid))
        return BadInput("a filter has at most {} labels, and only the states of JobState",
                        kMostLabels);
      v1::ListJobsRequest filter = *request;
      if (!user.admin && !filter.owner().empty() && filter.owner() != user.name)
        return absl::OkStatus();
      if (!user.admin) filter.set_owner(user.name);
      ASSIGN_OR_RETURN(*response, jobs_.List(filter, page.token, page.size));
      return absl::OkStatus();
    });
  }

  grpc::Status WatchJob(Context* context, const v1::WatchJobRequest* request,
                        grpc::ServerWriter<v1::WatchJobResponse>* writer) override {
    constexpr double kUpdateSeconds = 0.1;
    return HandleOwn(__func__, *context, request->id(),
                     [&](const User&, const v1::Job& job) -> absl::Status {
                       std::string sent;
                       for (v1::WatchJobResponse update; !context->IsCancelled();) {
                         ASSIGN_OR_RETURN(*update.mutable_job(),
                                          jobs_.Await(job.id(), sent.empty() ? 0 : kUpdateSeconds));
                         // The token may have been withdrawn meanwhile.
                         RETURN_IF_ERROR(Authenticate(*context).status());
                         RETURN_IF_ERROR(AddSummary(*update.mutable_job()));
                         const std::string now = update.SerializeAsString();
                         if (std::exchange(sent, now) != now && !writer->Write(update)) break;
                         if (HasEnded(update.job().state())) return absl::OkStatus();
                       }
                       return absl::UnavailableError("the watch was interrupted");
                     });
  }

  grpc::Status DownloadModel(Context* context, const v1::DownloadModelRequest* request,
                             grpc::ServerWriter<v1::DownloadModelResponse>* writer) override {
    return HandleOwn(
        __func__, *context, request->id(), [&](const User&, const v1::Job& job) -> absl::Status {
          RETURN_IF_ERROR(CheckSucceeded(job, "model"));
          if (job.spec().inspect())
            return absl::FailedPreconditionError(
                fmt::format("job {} only inspected its views", job.id()));
          v1::DownloadModelResponse part;
          bool open = true;
          const auto send = [&](std::string_view piece, std::uint64_t /*total*/) {
            *part.mutable_data() = piece;
            return open = writer->Write(part);
          };
          if (!ReadInPieces(resources_.files.ModelPath(job.id()), kChunkBytes, send).ok())
            return absl::DataLossError(
                "the model's file is gone from the state folder. Submit the job again");
          return open ? absl::OkStatus() : absl::UnavailableError("the download was interrupted");
        });
  }

  grpc::Status DownloadSummary(Context* context, const v1::DownloadSummaryRequest* request,
                               grpc::ServerWriter<v1::DownloadSummaryResponse>* writer) override {
    return HandleOwn(__func__, *context, request->id(),
                     [&](const User&, const v1::Job& job) -> absl::Status {
                       RETURN_IF_ERROR(CheckSucceeded(job, "summary"));
                       ASSIGN_OR_RETURN(const v1::Job whole, jobs_.SummaryOf(job.id()));
                       const std::string& json =
                           job.spec().inspect() ? whole.inspection_json() : whole.summary_json();
                       v1::DownloadSummaryResponse part;
                       for (std::size_t at = 0; at < json.size(); at += kChunkBytes) {
                         part.set_data(json.substr(at, kChunkBytes));
                         if (!writer->Write(part))
                           return absl::UnavailableError("the download was interrupted");
                       }
                       return absl::OkStatus();
                     });
  }

  grpc::Status ListJobEvents(Context* context, const v1::ListJobEventsRequest* request,
                             v1::ListJobEventsResponse* response) override {
    return HandleList(__func__, *context, JobList::kEvents, *request, *response->mutable_events(),
                      *response->mutable_next_page_token());
  }

  grpc::Status ListJobIterations(Context* context, const v1::ListJobIterationsRequest* request,
                                 v1::ListJobIterationsResponse* response) override {
    return HandleList(__func__, *context, JobList::kIterations, *request,
                      *response->mutable_iterations(), *response->mutable_next_page_token());
  }

  grpc::Status GetCluster(Context* context, const v1::GetClusterRequest* /*request*/,
                          v1::GetClusterResponse* response) override {
    return Handle(__func__, *context, "", [&](const User& user) {
      response->set_user(user.name);
      response->set_admin(user.admin);
      v1::GetClusterResponse::Server& own = *response->add_servers();
      own.set_role("coordinator");
      own.set_memory_limit_bytes(resources_.memory.limit());
      own.set_memory_reserved_bytes(resources_.memory.reserved());
      own.set_disk_free_bytes(resources_.uploads.FreeBytes());
      resources_.worker_pool.Describe(*response);
      resources_.shard_pool.Describe(*response);
      jobs_.Describe(*response);
      return absl::OkStatus();
    });
  }

 private:
  absl::StatusOr<User> Authenticate(const Context& context) const {
    const auto given = context.client_metadata().find("authorization");
    return users_.Authenticate(given == context.client_metadata().end()
                                   ? ""
                                   : std::string_view(given->second.data(), given->second.size()));
  }

  grpc::Status Handle(std::string_view call, const Context& context, const std::string& job,
                      absl::FunctionRef<absl::Status(const User&)> body) const {
    const absl::StatusOr<User> user = Authenticate(context);
    const absl::Status status =
        user.ok() ? CatchingBadAlloc([&] { return body(*user); }) : user.status();
    LogRefusal(call, context.peer(), status, job, user.ok() ? user->name : "", resources_.metrics);
    return ToMarkedGrpc(status);
  }

  grpc::Status HandleOwn(std::string_view call, const Context& context, const std::string& id,
                         absl::FunctionRef<absl::Status(const User&, const v1::Job&)> body) const {
    return Handle(call, context, id, [&](const User& user) -> absl::Status {
      ASSIGN_OR_RETURN(const v1::Job job, jobs_.Get(id));
      return user.admin || job.owner() == user.name ? body(user, job) : JobQueue::NoSuchJob(id);
    });
  }

  template <typename Request, typename Items>
  grpc::Status HandleList(std::string_view call, const Context& context, JobList list,
                          const Request& request, Items& items, std::string& next_token) const {
    return HandleOwn(call, context, request.id(),
                     [&](const User&, const v1::Job& job) -> absl::Status {
                       ASSIGN_OR_RETURN(const Page page, PageOf(request, 0));
                       ASSIGN_OR_RETURN(const JobEntries entries,
                                        jobs_.Entries(job.id(), list, page.token, page.size + 1));
                       for (const auto& [number, record] : entries) {
                         if (items.size() == page.size) {
                           next_token = std::to_string(number);
                         } else if (!items.Add()->ParseFromString(record)) {
                           return absl::DataLossError(
                               "the job's record is damaged. Restore jobs.sqlite from a backup");
                         }
                       }
                       return absl::OkStatus();
                     });
  }

  static absl::Status CheckSucceeded(const v1::Job& job, std::string_view wanted) {
    if (job.state() == v1::JOB_STATE_SUCCEEDED) return absl::OkStatus();
    return absl::FailedPreconditionError(
        fmt::format("job {} has no {}: its state is {}", job.id(), wanted, StateName(job.state())));
  }

  absl::Status AddSummary(v1::Job& job) const {
    constexpr std::size_t kMostBytes =
        3'700'000;  // With the largest spec, that is within gRPC's limit.
    if (job.state() != v1::JOB_STATE_SUCCEEDED) return absl::OkStatus();
    ASSIGN_OR_RETURN(const v1::Job part, jobs_.SummaryOf(job.id()));
    part.ByteSizeLong() <= kMostBytes ? job.MergeFrom(part) : job.set_summary_left_out(true);
    return absl::OkStatus();
  }

  Users& users_;
  const RunnerResources resources_;
  JobQueue& jobs_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeJobService(Users& users, const RunnerResources& resources) {
  return std::make_unique<JobService>(users, resources);
}

}  // namespace sumcor
