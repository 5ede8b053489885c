// Reading a table from a string.
#ifndef SUMCOR_TESTS_SUPPORT_TABLES_H_
#define SUMCOR_TESTS_SUPPORT_TABLES_H_

#include <string>
#include <string_view>

#include "io/read.h"
#include "tests/support/data.h"

namespace sumcor::test {

inline absl::StatusOr<View> Parse(std::string_view text, const ReadOptions& options = {},
                                  const std::string& path = "t.csv") {
  return ParseView(Bytes::CopyOf(text), path, options);
}
inline Table Values(const View& view) { return ToTable(std::get<DenseMatrix>(view.data)); }

}  // namespace sumcor::test

#endif  // SUMCOR_TESTS_SUPPORT_TABLES_H_
