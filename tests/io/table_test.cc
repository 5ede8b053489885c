#include "io/formats/registry.h"
#include "io/read.h"
#include "tests/support/data.h"
#include "tests/support/tables.h"

namespace sumcor::test {
namespace {

using testing::ElementsAre;

TEST(Tables, ReadTheSameHoweverTheyWereSaved) {
  for (const char* text : {
           "id,x,y\na,1.5,-2\nb,3,4000.25\n",
           "\xef\xbb\xbfid,x,y\r\na,1.5,-2\r\nb,3,4000.25",
           "id,x,y\ra,1.5,-2\rb,3,4000.25\r",
           "id\tx\ty\na\t+1.5\t−2\nb\t3e0\t4000.25\n",
           "id;x;y\na;1,5;-2\nb;3;4.000,25\n",
           "sep=;\nid;x;y;\na;1,5;-2;\nb;3;4 000,25;\n",
           "id  x    y\na   1.5  -2\nb   3    4000.25 \n",
           "\"x\" \"y\"\n\"a\" 1.5 -2\n\"b\" 3 4000.25\n",
           "\"\",\"x\",\"y\"\n\"a\",\"1.5\", -2 \n\"b\",3,\"4,000.25\"\n",
           "Results of run 7,,\n\nid,x,y\n,,\na,1.5,-2\n\nb,3,4000.25\n,,\n",
           "# exported today\nid,x,y\na,1.5,-2\nb,3,4000.25\n# end\n",
           ",id,x,y\n,a,1.5,-2\n,b,3,4000.25\n",
           "id,x,y\na,1.5,-2\nb,3,4000.25\nTotal,4.5,3998.25\n",
           "x,y,id\n1.5,-2,a\n3,4000.25,b\n",
       }) {
    SCOPED_TRACE(text);
    const View view = Must(Parse(text));
    EXPECT_EQ(Values(view), (Table{{1.5, -2}, {3, 4000.25}}));
    EXPECT_THAT(view.feature_names, ElementsAre("x", "y"));
    EXPECT_THAT(view.row_ids, ElementsAre("a", "b"));
  }
}

TEST(Tables, KeepALastRowThatIsNotEveryColumnsTotal) {
  EXPECT_EQ(Values(Must(Parse("id,x,y\njava,0,1\nbali,0,2\nsumatra,0,7\n"))),
            (Table{{0, 1}, {0, 2}, {0, 7}}));
}

TEST(Tables, HeadersAndIdsAreOptional) {
  for (const char* text :
       {"1.5,2.5\n3.5,4.5\n", "x,y\n1.5,2.5\n3.5,4.5\n", "a,1.5,2.5\nb,3.5,4.5\n",
        "id,x,y\n7,1.5,2.5\n9,3.5,4.5\n", ",0,1\n0,1.5,2.5\n1,3.5,4.5\n", "0,1\n1.5,2.5\n3.5,4.5\n",
        "# x y\n1.5 2.5\n3.5 4.5\n", "sample,400,402\ns1,1.5,2.5\ns2,3.5,4.5\n"}) {
    EXPECT_EQ(Values(Must(Parse(text))), (Table{{1.5, 2.5}, {3.5, 4.5}})) << text;
  }
  EXPECT_EQ(Values(Must(Parse("x\n1,5\n7,25\n"))), (Table{{1.5}, {7.25}}));
  EXPECT_EQ(Values(Must(Parse("5,6\n7,8\n1,2\n", {.header = true, .ids = Ids::kYes}))),
            (Table{{8}, {2}}));
}

TEST(Tables, QuotedNamesKeepTheirText) {
  const View view = Must(Parse("id,\"a,\"\"b\"\"\nc\",caf\xe9\nO'Neil,1,2\n'tis,3,4\n"));
  EXPECT_THAT(view.feature_names, ElementsAre("a,\"b\"\nc", "café"));
  EXPECT_THAT(view.row_ids, ElementsAre("O'Neil", "'tis"));
  EXPECT_THAT(view.notes, ElementsAre(testing::HasSubstr("WINDOWS-1252")));
}

TEST(Tables, ErrorsNameTheFileAndThePlace) {
  const auto refused = [](std::string_view text, std::vector<std::string> parts) {
    parts.emplace_back("t.csv");
    return Refused(Parse(text).status(), parts);
  };
  EXPECT_TRUE(refused("x,y,z\n1,2,3\n4,5\n6,7,8\n", {"line 3 has 2 fields"}));
  EXPECT_TRUE(refused("x,y,z\n1,2\n4,5,6\n6,7,8\n", {"line 2 has 2 fields"}));
  EXPECT_TRUE(refused("1,2\n4,5,6\n6,7,8\n1,1,1\n", {"line 1 has 2 fields"}));
  EXPECT_TRUE(refused("x,y,z\n1,2,3\n4,5,6,7\n6,7,8\n", {"line 3 has 4 fields"}));
  EXPECT_TRUE(refused("x,y,z\n1,2,3\n4,5,6\n7,8", {"line 4", "cut off"}));
  EXPECT_TRUE(refused("x,y\n1,2\n3,4\n5,\"6", {"line 4", "quote"}));
  EXPECT_TRUE(refused("x,y\n1,2\n3,NaN\n", {"line 3, column 2 ('y')", "missing"}));
  EXPECT_TRUE(refused("x,y\n1,-inf\n3,4\n", {"line 2, column 2", "not finite"}));
  EXPECT_TRUE(refused("x,y,z\n1,oops,2\n3,4,5\n6,7,8\n", {"line 2", "'oops' is not a number"}));
  EXPECT_TRUE(refused("x\ty\n1,234\t2\n3\t4\n", {"line 2", "--decimal"}));
  EXPECT_TRUE(refused("x,y\n", {"no row of numbers"}));
  EXPECT_TRUE(refused("", {"empty"}));
}

TEST(TxtFiles, MayBeTablesOrSentences) {
  EXPECT_EQ(Values(Must(Parse("1 2\n3 4\n", {}, "t.txt"))), (Table{{1, 2}, {3, 4}}));
  const View text = Must(Parse("In 1999, 3 men left.\r\n\r\nNone came\rback.\r\n", {}, "t.txt"));
  EXPECT_THAT(std::get<Text>(text.data).lines,
              ElementsAre("In 1999, 3 men left.", "", "None came\rback."));
}

}  // namespace
}  // namespace sumcor::test
