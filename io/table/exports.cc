#include "io/table/exports.h"

#include <algorithm>
#include <array>

#include "core/base/strings.h"

namespace sumcor {
namespace {

constexpr std::array kExports = {

    Export{.name = "MaxQuant's protein groups",
           .header = "Protein IDs|Reverse",
           .ids = "Protein IDs",
           .features_in_rows = true,
           .blocks = "LFQ intensity |Reporter intensity corrected |Intensity ",
           .marks = "Reverse|Potential contaminant|Contaminant|Only identified by site"},
    Export{.name = "PLINK's genotypes", .header = "FID|IID|PAT|MAT|SEX|PHENOTYPE", .ids = "IID"},
    Export{.name = "featureCounts' table",
           .header = "Geneid|Chr|Start|End|Strand|Length",
           .ids = "Geneid",
           .features_in_rows = true},
    Export{.name = "Olink's NPX values", .header = "Assay", .ids = "Assay", .key_row = "OlinkID"},
    Export{.name = "a long table of views",
           .header = "sample|feature|view|value",
           .ids = "sample",
           .long_views = true},
};

bool SameName(std::string_view a, std::string_view b) {
  return a.size() == b.size() && AsciiLower(a) == AsciiLower(b);
}

}  // namespace

FoundExport FindExport(const Sample& sample) {
  constexpr std::size_t kMostLines = 10;
  const Records top = Records(sample.records).first(std::min(sample.records.size(), kMostLines));
  for (std::size_t at = 0; at < top.size(); ++at) {
    const auto has = [&](std::string_view name) {
      return std::ranges::any_of(top[at].cells,
                                 [&](const Cell& cell) { return SameName(cell.text, name); });
    };
    for (const Export& kind : kExports) {
      if (!std::ranges::all_of(Split(kind.header, '|'), has)) continue;
      std::size_t last = at;
      while (!kind.key_row.empty() && last < top.size() &&
             !SameName(top[last].cells[0].text, kind.key_row))
        ++last;
      if (last < top.size()) return FoundExport{&kind, at, last};
    }
  }
  return {};
}

std::vector<std::int64_t> ColumnsNamed(const std::vector<std::string>& header,
                                       std::string_view names) {
  std::vector<std::int64_t> columns;
  for (const std::string_view name : Split(names, '|')) {
    const auto found =
        std::ranges::find_if(header, [&](const std::string& x) { return SameName(x, name); });
    if (found != header.end() && !name.empty()) columns.push_back(found - header.begin());
  }
  return columns;
}

}  // namespace sumcor
