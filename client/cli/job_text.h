// Jobs as the command prints them.
#ifndef SUMCOR_CLIENT_CLI_JOB_TEXT_H_
#define SUMCOR_CLIENT_CLI_JOB_TEXT_H_

#include "sumcor/client.h"

namespace sumcor {

std::string FormatJob(const Job& job);
std::string FormatJobs(const std::vector<Job>& jobs);
std::string FormatEvents(const std::vector<JobEvent>& events);
std::string FormatHistory(const std::vector<Progress>& history);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_CLI_JOB_TEXT_H_
