// The parts of an .xlsx file (ECMA-376) that its sheets' cells refer to.
#ifndef SUMCOR_IO_XLSX_WORKBOOK_H_
#define SUMCOR_IO_XLSX_WORKBOOK_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "io/base/compression.h"

namespace sumcor {

struct Sheet {
  std::string name;
  std::string path;
  ZipMember part;
  bool hidden = false;
};

class Workbook {
 public:
  static absl::StatusOr<Workbook> Open(const Bytes& bytes);

  const std::vector<Sheet>& sheets() const { return sheets_; }
  // Nothing if there is no such string.
  std::optional<std::string_view> SharedString(std::size_t index) const;
  // A cell's number as text: in ISO 8601 if its style shows a date or a time.
  std::string Format(double number, std::size_t style) const;

  // The program that wrote it did not calculate its formulas.
  bool uncalculated() const { return uncalculated_; }

 private:
  std::vector<Sheet> sheets_;
  std::string strings_;
  std::vector<std::size_t> string_ends_;
  std::vector<bool> date_styles_;
  bool from_1904_ = false;
  bool uncalculated_ = false;
};

// With _x000D_ and the like decoded.
std::string UnescapeCell(std::string_view text);

}  // namespace sumcor

#endif  // SUMCOR_IO_XLSX_WORKBOOK_H_
