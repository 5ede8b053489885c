// Results as JSON. The keys are part of the public interface.
#ifndef SUMCOR_JSON_H_
#define SUMCOR_JSON_H_

#include <optional>
#include <string>
#include <string_view>

#include "sumcor/inspection.h"
#include "sumcor/option_table.h"
#include "sumcor/summary.h"

namespace sumcor {

std::string ToJson(const Progress& progress);
std::string ToJson(const Inspection& inspection);
std::string ToJson(const Summary& summary);
std::string ToJson(const Evaluation& evaluation);

std::string ToJson(const Validation& validation, const Warnings& warnings);
std::string ToJson(const OptionList& options);
std::string JsonString(const std::string& text);

// Keys that are absent keep their defaults.
std::optional<Summary> SummaryFromJson(std::string_view json);
std::optional<Inspection> InspectionFromJson(std::string_view json);

}  // namespace sumcor

#endif  // SUMCOR_JSON_H_
