// The columns of one view that may name its rows, and what is known of a list of IDs.
#ifndef SUMCOR_CORE_MATCHING_ID_COLUMNS_H_
#define SUMCOR_CORE_MATCHING_ID_COLUMNS_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "sumcor/view.h"

namespace sumcor {

struct IdColumn {
  std::string name;                 // Empty if it has none.
  std::int32_t feature = -1;        // Its column of the data, or −1 for one of Origin::spare.
  std::vector<std::string> values;  // Empty where a cell is missing.
  bool stands_out = false;          // Most other columns do not hold whole numbers.

  // "column 'PTID'" or "column 1", for messages.
  std::string Place() const;
  void Describe(Origin& origin) const;  // As where a view's IDs are.
  // What --id-column would call it.
  std::string Argument() const;
};

// The spare labels, then the columns of whole numbers that hardly repeat. Where many are such, as
// in a table of counts, only those with an ID's name and those nearest to either side.
std::vector<IdColumn> FindIdColumns(const View& view);

// A column of a dense view as IDs.
std::vector<std::string> IdsOf(const DenseMatrix& matrix, std::int64_t column);

// What a fit does with a view's IdColumns, by their index.
struct IdChoice {
  int ids = -1;               // Becomes the row IDs.
  std::vector<int> left_out;  // Further IDs, which must not be features.
  bool reverse = false;       // Instead, a long table's other key names its samples.

  bool changes_nothing() const { return ids < 0 && left_out.empty() && !reverse; }
};

// False, with no change, if the choice does not fit the view.
bool ApplyIdChoice(const IdChoice& choice, const std::vector<IdColumn>& columns, View& view);

// Whether the heading alone says that a column holds IDs, as `id` and `sample_id` do.
bool NamesIds(std::string_view name);

// 0 or 1 if the IDs count up from there, and otherwise −1.
int CountsFrom(const std::vector<std::string>& ids);

// A whole number without the leading zeros and the ".0" that programs add and remove. Any other
// text is unchanged.
std::string_view CanonicalId(std::string_view id);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MATCHING_ID_COLUMNS_H_
