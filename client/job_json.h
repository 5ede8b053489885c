// Jobs as JSON. The keys are part of the public interface.
#ifndef SUMCOR_CLIENT_JOB_JSON_H_
#define SUMCOR_CLIENT_JOB_JSON_H_

#include <string>

#include "sumcor/client.h"

namespace sumcor {

std::string ToJson(const Job& job);
std::string ToJson(const JobPage& page);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_JOB_JSON_H_
