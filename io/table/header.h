// Telling a table's titles and header from its first row of data.
#ifndef SUMCOR_IO_TABLE_HEADER_H_
#define SUMCOR_IO_TABLE_HEADER_H_

#include <optional>
#include <string>
#include <vector>

#include "io/table/sample.h"
#include "sumcor/read.h"

namespace sumcor {

// By index into the sample's records.
struct Top {
  std::optional<std::size_t> header;
  std::size_t data = 0;  // Records between the header and this one are further headers.
  Warnings notes = {};
};

// `expected`, if not null, holds the names that a model
// was fitted on, which settle a first row of numbers.
Top FindTop(const Sample& sample, const ReadOptions& options,
            const std::vector<std::string>* expected);

}  // namespace sumcor

#endif  // SUMCOR_IO_TABLE_HEADER_H_
