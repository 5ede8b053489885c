#include <cmath>

#include "core/base/strings.h"
#include "core/text/text_features.h"
#include "tests/support/data.h"

namespace sumcor::test {
namespace {

using testing::UnorderedElementsAre;

std::vector<std::string> Vocabulary(const std::string& line) {
  return Must(LearnTextFeatures({{line}}, {})).vocabulary;
}

Table Expand(const SparseMatrix& matrix) {
  Table table(matrix.rows, std::vector<double>(matrix.cols));
  for (std::int64_t r = 0; r < matrix.rows; ++r) {
    for (auto at = matrix.row_starts[r]; at < matrix.row_starts[r + 1]; ++at)
      table[r][matrix.columns[at]] += matrix.values[at];
  }
  return table;
}

TEST(Words, FoldCaseAndFormsAndDropPunctuation) {
  EXPECT_THAT(Vocabulary("Straße, STRASSE! Cafe\u0301\tcafé l’homme"),
              UnorderedElementsAre("strasse", "café", "l", "homme"));
}

TEST(Words, TheShortcutForAsciiAgreesWithUnicodesRules) {
  // A tab ends a word as a space does, but keeps the shortcut from being taken.
  for (const std::string run :
       {"Word", "WORD?!.", "a.b", "a:b.", "a,b", "...", "x@", "[x", "x`", "a1.", "3.5,"}) {
    EXPECT_EQ(Vocabulary("more " + run), Vocabulary("more\t" + run)) << run;
  }
}

TEST(Words, BreakLanguagesWithoutSpaces) {
  EXPECT_THAT(Vocabulary("我们喜欢音乐。"), UnorderedElementsAre("我们", "喜欢", "音乐"));
  EXPECT_THAT(Vocabulary("私は学生です"), UnorderedElementsAre("私", "は", "学生", "です"));
}

TEST(TextFeatures, AreSublinearTfIdfInUnitRows) {
  const TextFeatures features = Must(LearnTextFeatures({{"b a b b", "a", ""}}, {}));
  ASSERT_THAT(features.vocabulary, testing::ElementsAre("a", "b"));
  const double a = 1 + std::log(4.0 / 3);
  const double b = (1 + std::log(3)) * (1 + std::log(4.0 / 2));
  const Table expected = {{a / std::hypot(a, b), b / std::hypot(a, b)}, {1, 0}, {0, 0}};
  EXPECT_LT(LargestGap(Expand(features.matrix), expected), 1e-14);
  const auto applied =
      ApplyTextFeatures({{"B b new b a", "a", "unseen"}}, features.model, features.vocabulary);
  EXPECT_LT(LargestGap(Expand(Must(applied)), expected), 1e-14);
}

TEST(TextFeatures, HashingIsSignedAndKeepsInnerProducts) {
  const Text text{{"a b c d e f g h a", "a h z"}};
  const TextFeatures features =
      Must(LearnTextFeatures(text, {.hash_bits = 14, .text_weighting = TextWeighting::kCounts}));
  const Table rows = Expand(features.matrix);
  EXPECT_EQ(rows[0].size(), 1 << 14);
  EXPECT_EQ(Times(rows, Transposed(rows)), (Table{{11, 3}, {3, 3}}));
  EXPECT_THAT(rows[0], testing::AllOf(testing::Contains(1), testing::Contains(-1)));
  EXPECT_EQ(Expand(Must(ApplyTextFeatures(text, features.model, {}))), rows);
}

}  // namespace
}  // namespace sumcor::test
