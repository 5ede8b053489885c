#include "io/xlsx/sheet_reader.h"

#include <algorithm>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "io/base/reader_checks.h"
#include "io/table/cells.h"
#include "io/table/table_reader.h"
#include "io/xlsx/sheet_text.h"
#include "io/xlsx/workbook.h"
#include "io/xlsx/xml.h"

namespace sumcor {
namespace {

// Ends the reading at the first cell with a value.
class FirstValue final : public XmlHandler {
 public:
  absl::Status Open(std::string_view name, const XmlAttributes&) override {
    return name == "v" || name == "is" ? absl::CancelledError() : absl::OkStatus();
  }
};

// Empty and hidden sheets are no candidates, but may be asked for.
absl::StatusOr<const Sheet*> ChooseSheet(const Workbook& book, const ReadOptions& options) {
  std::vector<std::string> names;
  for (const Sheet& sheet : book.sheets()) {
    if (sheet.name == options.variable) return &sheet;
  }
  for (const Sheet& sheet : book.sheets()) {
    FirstValue first;
    const absl::Status read =
        sheet.hidden ? absl::OkStatus() : ReadXml(sheet.path, sheet.part, first);
    if (!absl::IsCancelled(read)) RETURN_IF_ERROR(read);
    if (!read.ok()) names.push_back(sheet.name);
  }
  if (names.empty()) return BadInput("its visible sheets are empty. Check the file");
  ASSIGN_OR_RETURN(const std::string name, ChooseVariable(names, options));
  return &*std::find_if(book.sheets().begin(), book.sheets().end(),
                        [&](const Sheet& sheet) { return sheet.name == name; });
}

absl::StatusOr<std::vector<View>> ReadSheet(const Workbook& book, const Sheet& sheet,
                                            ReadOptions options, const ReadHints& hints) {
  ASSIGN_OR_RETURN(const SheetText cells, TextOfSheet(book, sheet, options.decimal, hints.decimal));
  options.delimiter = '\t';
  options.decimal = '.';
  options.variable.clear();
  ASSIGN_OR_RETURN(std::vector<View> views, ReadTable(cells.text, options, hints));
  for (View& view : views) {
    view.reading.delimiter = 0;
    view.reading.decimal = cells.decimal;
    const std::string tabs = "separated by tabs";
    if (const std::size_t at = view.origin.layout.find(tabs); at != std::string::npos)
      view.origin.layout.replace(at, tabs.size(), "sheet " + Quote(sheet.name));
    view.notes.Add(cells.notes);
  }
  return views;
}

}  // namespace

absl::StatusOr<std::vector<View>> ReadXlsx(const Container& file, const ReadOptions& options) {
  ASSIGN_OR_RETURN(const Workbook book, Workbook::Open(file.bytes));
  ASSIGN_OR_RETURN(const Sheet* sheet, ChooseSheet(book, options));
  absl::StatusOr<std::vector<View>> views = ReadSheet(book, *sheet, options, file.hints);
  RETURN_IF_ERROR(At("sheet " + Quote(sheet->name), views.status()));
  return views;
}

}  // namespace sumcor
