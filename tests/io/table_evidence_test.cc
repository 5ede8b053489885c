// How the table reader decides, on one file.
#include <cmath>

#include <fmt/format.h>

#include "core/data/missing_values.h"
#include "io/formats/registry.h"
#include "io/read.h"
#include "tests/support/data.h"
#include "tests/support/tables.h"

namespace sumcor::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

// `line` has {0} for a row's number, and {1} and {2} for two unordered whole numbers.
std::string Rows(const std::string& line, int count = 20) {
  std::string text;
  for (int r = 0; r < count; ++r)
    text += fmt::format(fmt::runtime(line), r + 1, 200 + r * 7 % 11, 200 + r * 5 % 13) + "\n";
  return text;
}

TEST(Delimiters, ARegularTableOutranksTheDigitsInItsText) {
  for (const char* path : {"t.tsv", "t.txt", "t.csv"}) {
    for (const char* text :
         {"id\tx\nLee 1995\t1.5\nWu 2004\t2.5\n", "Lee 1995\t1.5\nWu 2004\t2.5\n",
          "id,x\nLee 1995,1.5\nWu 2004,2.5\n", "id|x\nLee 1995|1.5\nWu 2004|2.5\n"}) {
      const View view = Must(Parse(text, {}, path));
      EXPECT_EQ(Values(view), (Table{{1.5}, {2.5}})) << path << text;
      EXPECT_THAT(view.row_ids, ElementsAre("Lee 1995", "Wu 2004"));
    }
  }
  const char* lists = "id\tx\tlist\na\t1\t101;102;103\nb\t2\t104;105;106\n";
  EXPECT_EQ(Values(Must(Parse(lists, {.drop_columns = {"list"}}, "t.txt"))), (Table{{1}, {2}}));
}

TEST(Delimiters, AreToldFromDecimalCommasAndPadding) {
  for (const char* text :
       {"1,5;2,5\n3,5;4,5\n", "1,5 2,5\n3,5 4,5\n", "x,\ty\n1.5,\t2.5\n3.5,\t4.5\n",
        "id x y\na 1,5 2,5\nb 3,5 4,5\n", "w, kg;h, m\n1,5;2,5\n3,5;4,5\n"})
    EXPECT_EQ(Values(Must(Parse(text))), (Table{{1.5, 2.5}, {3.5, 4.5}})) << text;
  EXPECT_EQ(Values(Must(Parse("x:y\n1:2\n3:4\n", {.delimiter = ':'}, "t.txt"))),
            (Table{{1, 2}, {3, 4}}));
}

TEST(Delimiters, ATableOfMostlyMissingCellsIsStillATable) {
  const View view = Must(Parse("id\ta\tb\tc\td\n" + Rows("s{0}\tNA\tNA\t{1}.5\tNA"),
                               {.missing = Missing::kMean}, "t.txt"));
  EXPECT_THAT(view.feature_names, ElementsAre("a", "b", "c", "d"));
}

TEST(Headers, ARowOfNumbersUnlikeTheOthersIsOne) {
  for (const std::string& text :
       {"0,1,2\n" + Rows("{1},{2},{1}"), "1592,1035,1815\n" + Rows("{1}.5,{2}.5,{1}.25"),
        "400.5,402.5,404.5,406.5,408.5\n" + Rows("0.{1},0.{2},0.{1},0.{2},0.{1}"),
        "gene,1592,1035,1815\n" + Rows("g{0},{1}.5,{2}.5,{1}.25")}) {
    const View view = Must(Parse(text));
    EXPECT_EQ(view.rows(), 20) << text;
    EXPECT_FALSE(view.feature_names.empty());
  }
}

TEST(Headers, ARowLikeTheOthersIsData) {
  for (const std::string& text :
       {"201,205,203\n" + Rows("{1},{2},{1}"), "0,0,0\n" + Rows("{1}.5,{2}.5,{1}.25"),
        "1.5,20.5,300.5\n" + Rows("1.{1},20.{2},300.{1}")}) {
    const View view = Must(Parse(text));
    EXPECT_EQ(view.rows(), 21) << text;
    EXPECT_THAT(view.notes, IsEmpty());
  }
}

TEST(Headers, SplitEvidenceNamesTheFlag) {
  const std::string genotypes = "0,1,2\n1,1,2\n0,0,1\n2,1,2\n0,2,0\n0,1,1\n";
  EXPECT_THAT(Must(Parse(genotypes)).notes, ElementsAre(HasSubstr("--header yes")));
  EXPECT_THAT(Must(Parse(genotypes, {.header = false})).notes, IsEmpty());
}

TEST(Headers, FurtherOnesArePassedOverAndAnnounced) {
  const std::string rows = "s1,1.5,2.5\ns2,3.5,4.5\ns3,0.5,1.5\n";
  const View units = Must(Parse("id,x,y\n,mg,mg\n" + rows));
  EXPECT_THAT(units.feature_names, ElementsAre("x", "y"));
  EXPECT_THAT(units.notes, ElementsAre(HasSubstr("line 2")));
  const View levels = Must(Parse(",liver,liver\n,x,y\nmouse,,\n" + rows));
  EXPECT_THAT(levels.feature_names, ElementsAre("liver x", "liver y"));
  EXPECT_THAT(levels.row_ids, ElementsAre("s1", "s2", "s3"));
  EXPECT_TRUE(Refused(Parse("id,x,y\ns0,n.d.,n.d.\n" + rows).status(), {"line 2", "write NA"}));
}

TEST(Rows, OneOfOnlyDelimitersIsAnAbsentSample) {
  for (const char* text : {"x,y\n1,2\n,\n3,4\n", "x\n1\n\"\"\n3\n", "x\n1\n\n3\n4\n"}) {
    EXPECT_TRUE(std::isnan(Values(Must(Parse(text, {.missing = Missing::kDrop})))[1][0])) << text;
    EXPECT_THAT(AbsentRows(Must(Parse(text))), ElementsAre(1)) << text;
  }
  EXPECT_EQ(Must(Parse("x,y\n,\n1,2\n3,4\n,\n", {.missing = Missing::kDrop})).rows(), 4);
  EXPECT_THAT(Must(Parse("x,y\n1,2\n3,4\n,\n")).notes, ElementsAre(HasSubstr("empty line 4")));
  EXPECT_THAT(Must(Parse("id,x\na,1\n,\nb,2\n")).notes, ElementsAre(HasSubstr("empty line 3")));
}

TEST(Rows, ACommentedOneIsNoSampleUnlessAllIdsStartSo) {
  const View view = Must(Parse("id,x,y\n#z,9,9\na,1,2\n# b,9,9\nc,3,4\nd,5,6\n"));
  EXPECT_THAT(view.row_ids, ElementsAre("a", "c", "d"));
  EXPECT_THAT(view.notes, ElementsAre(HasSubstr("lines 2, 4")));
  EXPECT_THAT(Must(Parse("id,x,y\n#1,1,2\n#2,3,4\n")).row_ids, ElementsAre("#1", "#2"));
  EXPECT_EQ(Must(Parse("x,y\n1,2\n#N/A,3\n4,5\n", {.missing = Missing::kMean})).rows(), 3);
}

TEST(Rows, StatisticsUnderTheTableAreNoSamples) {
  const std::string rows = "id,x,y\n" + Rows("s{0},{0},1", 9);
  for (const char* footer : {"Mean,5,1\nSD,2.74,0\n", "Summe,45,9\nMittel,5,1\nMax,9,1\n"}) {
    const View view = Must(Parse(rows + footer));
    EXPECT_EQ(view.rows(), 9) << footer;
    EXPECT_THAT(view.notes, ElementsAre(HasSubstr("statistics")));
  }
  EXPECT_EQ(Must(Parse(rows + "control,9,1\n")).rows(), 10);
  EXPECT_THAT(
      Must(Parse("name,mz,s1,s2,s3\nA,181.07,1.5,2,3\nB,90.5,4,5,6.5\n", {.transpose = true}))
          .notes,
      ElementsAre(HasSubstr("'mz' is named unlike")));
}

TEST(Columns, TrueAndFalseAreOneAndZero) {
  EXPECT_EQ(Values(Must(Parse("ill,x\nTrue,2\nFALSE,3\ntrue,4\n"))),
            (Table{{1, 2}, {0, 3}, {1, 4}}));
}

TEST(Columns, OnlyTextBesideTheIdsIsCategories) {
  for (const char* text :
       {"id,type\na,B-\nb,A+\nc,A-\nd,A+\n", "type\nB-\nA+\nA-\nA+\n",
        "eid,type\n17,B-\n12,A+\n31,A-\n14,A+\n", "s1,B-\ns2,A+\ns3,A-\ns4,A+\n"}) {
    const View view = Must(Parse(text));
    EXPECT_EQ(Values(view), (Table{{0, 0, 1}, {1, 0, 0}, {0, 1, 0}, {1, 0, 0}})) << text;
    EXPECT_THAT(view.reading.categories[0].levels, ElementsAre("A+", "A-", "B-"));
  }
  const View marked =
      Must(Parse("id,dose,er,x\na,10,+,1\nb,9,-,2\nc,10.0,-,3\n", {.categorical = {"dose", "3"}}));
  EXPECT_THAT(marked.feature_names, ElementsAre("dose=9", "dose=10", "er=+", "er=-", "x"));
  EXPECT_EQ(Values(marked)[2], (std::vector<double>{0, 1, 0, 1, 3}));
  EXPECT_TRUE(Refused(Parse("id,x\n" + Rows("s{0},{0}.5 mg")).status(), {"'1.5 mg'", "units"}));
  EXPECT_TRUE(
      Refused(Parse("id,x\na,1\nb,2\n", {.categorical = {"site"}}).status(), {"no column 'site'"}));
}

TEST(Columns, NoMessageAdvisesDroppingWhatMayBeTheIds) {
  for (const std::string& text : {"x,who\n" + Rows("{1}.5,p{0}") + "1.5,p1\n",
                                  "eid,x\n" + Rows("10{0},{1}.5") + "101b,2.5\n"}) {
    const absl::Status status = Parse(text).status();
    EXPECT_TRUE(Refused(status, {"--id-column"}));
    EXPECT_THAT(std::string(status.message()), testing::Not(HasSubstr("--drop-column")));
  }
}

TEST(FeaturesInRows, LoseTheirAnnotations) {
  for (const char* text :
       {"Hugo_Symbol\tEntrez_Gene_Id\ts1\ts2\ts3\nA\t7157\t1\t2\t3\nB\t\t4\t5\t6\n",
        "gene\tstart\tstrand\ts1\ts2\ts3\nA\t7157\tplus\t1\t2\t3\nB\t90\tplus\t4\t5\t6\n",
        "#1.2\t\t\t\t\n2\t3\t\t\t\nName\tDescription\ts1\ts2\ts3\nA\tna\t1\t2\t3\nB\tna\t4\t5\t6\n",
        "#1."
        "3\n2\t3\t1\t1\nid\tlength\ts1\ts2\ts3\ndose\tna\t5\t5\t9\nA\t70\t1\t2\t3\nB\t80\t4\t5\t6"
        "\n",
        "!Series_title\t\"x\"\n!series_matrix_table_begin\n\"ID_"
        "REF\"\t\"s1\"\t\"s2\"\t\"s3\"\n\"A\"\t1\t2\t3\n\"B\"\t4\t5\t6\n!series_matrix_table_"
        "end\n"}) {
    const View view = Must(Parse(text, {.transpose = text[0] != '#'}, "t.txt"));
    EXPECT_EQ(Values(view), (Table{{1, 4}, {2, 5}, {3, 6}})) << text;
    EXPECT_THAT(view.row_ids, ElementsAre("s1", "s2", "s3"));
    EXPECT_THAT(view.feature_names, ElementsAre("A", "B"));
  }
  const View labels = Must(Parse("id,s1,s2,s3\nsite,n,s,n\nx,1,2,3\ny,3,2,2\n",
                                 {.transpose = true, .categorical = {"site"}}));
  EXPECT_EQ(Values(labels), (Table{{1, 0, 1, 3}, {0, 1, 2, 2}, {1, 0, 3, 2}}));
}

TEST(LongTables, BecomeOneRowForEachSample) {
  for (const char* text : {"who,what,value\n7,x,1\n7,y,2\n9,y,4\n9,x,3\n",
                           "gene,sample,value\nx,7,1\nx,9,3\ny,7,2\ny,9,4\n",
                           ",id,name,value\n0,7,x,1\n1,9,x,3\n2,7,y,2\n3,9,y,4\n"}) {
    const View view = Must(Parse(text));
    EXPECT_EQ(Values(view), (Table{{1, 2}, {3, 4}})) << text;
    EXPECT_THAT(view.row_ids, ElementsAre("7", "9"));
    EXPECT_THAT(view.feature_names, ElementsAre("x", "y"));
  }
  const std::string rows = "id,what,value\n" + Rows("s{0},x,{1}") + Rows("s{0},y,{2}", 19);
  EXPECT_TRUE(Refused(Parse(rows).status(), {"'s20' and 'y'", "--missing"}));
  EXPECT_TRUE(Refused(Parse(rows + "s3,x,1\n").status(), {"lines 4 and 41"}));
  EXPECT_THAT(Must(Parse(rows, {.missing = Missing::kMean})).row_ids, Contains("s20"));
}

}  // namespace
}  // namespace sumcor::test
