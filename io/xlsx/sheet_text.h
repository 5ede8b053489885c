// A sheet as tab-separated text, with one line for each of its rows, and decimal points.
#ifndef SUMCOR_IO_XLSX_SHEET_TEXT_H_
#define SUMCOR_IO_XLSX_SHEET_TEXT_H_

#include <string>

#include "io/xlsx/workbook.h"
#include "sumcor/warnings.h"

namespace sumcor {

struct SheetText {
  std::string text;
  char decimal = 0;  // Of the numbers that were stored as text, if known.
  Warnings notes;
};

// `decimal` is that of numbers that are stored as text, or 0 to detect it. Where no cell settles
// it, `expected` does, unless it is 0.
absl::StatusOr<SheetText> TextOfSheet(const Workbook& book, const Sheet& sheet, char decimal,
                                      char expected);

}  // namespace sumcor

#endif  // SUMCOR_IO_XLSX_SHEET_TEXT_H_
