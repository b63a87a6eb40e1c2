#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "saddle/common/base/strings.h"
#include "saddle/tests/support/samples.h"

namespace saddle {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

void ExpectMatrix(const std::string& content, const Matrix& expected) {
  ASSERT_EQ(Refusal("m.txt", content), "accepted") << content;
  const Matrix read = PayoffsOf(GameFrom("m.txt", content));
  ASSERT_TRUE(read.rows() == expected.rows() && read.cols() == expected.cols())
      << content << "\ngave\n"
      << read;
  EXPECT_TRUE(read.isApprox(expected, 1e-14)) << content << "\ngave\n" << read;
}

std::string Utf16(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit & 0xFF);
    bytes += static_cast<char>(big_endian ? unit & 0xFF : unit >> 8);
  }
  return bytes;
}

TEST(Table, EveryWayOfSavingOneMatrixGivesThatMatrix) {
  for (const std::string& content :
       std::vector<std::string>{"1.5,-2,0\n3,0.25,4\n",
                                "1.5,-2,0\r\n3,0.25,4",
                                "1.5,-2,0\r3,0.25,4\r\x1A",
                                "1.5, -2, 0\n3, 0.25, 4",
                                "1.5,\t-2,\t0\n3,\t0.25,\t4",
                                "1,5;-2;0\n3;0,25;4",
                                "1.5;-2;0\n3;0.25;4",
                                "1.5\t-2\t0\n3\t0.25\t4",
                                "1,5\t-2\t0\n3\t0,25\t4",
                                "  1.5  -2 0\n 3 0.25 4 ",
                                "1,5 -2 0\n3 0,25 4",
                                "\"1,5\",-2,0\n3,\"0,25\",\"4\"",
                                "sep=|\n1.5|-2|0\n3|0.25|4",
                                "3/2,−2,0\n+3,1/4,4e0",
                                "1.5,–2,-0\n3.,.25,40E-1",
                                "\n\n1.5,-2,0,,\n,,,,\n\n3,0.25,4,,\n,,,,\n",
                                ",,,\n,1.5,-2,0\n,3,0.25,4",
                                "# a,b,c\n1.5,-2,0 # first\n#remark\n3,0.25,4",
                                "My game\n1.5,-2,0\n3,0.25,4",
                                "\"# a remark, saved again\",,\n1.5,-2,0\n3,0.25,4",
                                "My game\nBy us\n1.5,-2,0\n3,0.25,4",
                                "Saved,today\nMy game\na,b,c\n1.5,-2,0\n3,0.25,4",
                                "My game,,\n\n1.5,-2,0\n3,0.25,4",
                                "Payoffs, row player\n1.5,-2,0\n3,0.25,4",
                                "A game for 2 wary players\n1.5 -2 0\n3 0.25 4",
                                "a,b,c\n1.5,-2,0\n3,0.25,4",
                                "x,1.5,-2,0\ny,3,0.25,4",
                                ",0,1,2\n0,1.5,-2,0\n1,3,0.25,4",
                                "Title\n,0,1,2\n0,1.5,-2,0\n1,3,0.25,4",
                                "Unnamed: 0,0,1,2\n0,1.5,-2,0\n1,3,0.25,4",
                                ",10,20,30\nx,1.5,-2,0\ny,3,0.25,4",
                                ",a,b,c\n10,1.5,-2,0\n20,3,0.25,4",
                                "row\\column,5,6,7\n8,1.5,-2,0\n9,3,0.25,4",
                                "     0     1  2\n0  1.5    -2  0\n1    3  0.25  4",
                                "\"a\" \"b\" \"c\"\n\"1\" 1.5 -2 0\n\"2\" 3 0.25 4",
                                "Plan 1\t1.5\t-2\t0\nPlan 2\t3\t0.25\t4",
                                "\xEF\xBB\xBF"
                                "1.5,-2,0\n3,0.25,4",
                                "caf\xE9,1.5,\x96"
                                "2,0\nth\xE9,3,0.25,4",
                                Utf16(u"\uFEFF1.5\t−2\t0\r\n3\t0.25\t4", false),
                                Utf16(u"\uFEFF1.5,-2,0\n3,0.25,4", true),
                                Utf16(u"1.5,-2,0\n3,0.25,4", false)}) {
    ExpectMatrix(content, Matrix{{1.5, -2, 0}, {3, 0.25, 4}});
  }
}

TEST(Table, SmallestShapes) {
  ExpectMatrix("7", Matrix{{7}});
  ExpectMatrix("1\n2\n", Matrix{{1}, {2}});
  ExpectMatrix("1,2", Matrix{{1, 2}});
  ExpectMatrix("0,1\n1,0", Matrix{{0, 1}, {1, 0}});
  ExpectMatrix("0,1,2\n1,0,1\n2,1,0", Matrix{{0, 1, 2}, {1, 0, 1}, {2, 1, 0}});
}

TEST(Table, ThousandsAreGroupedOnlyWhereTheMarkIsClear) {
  ExpectMatrix("1.234,5;2.000\n0;1", Matrix{{1234.5, 2000}, {0, 1}});
  ExpectMatrix("\"1,234.5\",\"2,000\"\n0,1", Matrix{{1234.5, 2000}, {0, 1}});
  ExpectMatrix("1,234;2\n0;1", Matrix{{1.234, 2}, {0, 1}});
}

TEST(Table, KeepsTitleAndLabels) {
  const Game game = GameFrom(
      "M.CSV", "Duel\nme/you,\"a, b\",\"say \"\"hi\"\"\"\n\"two\nlines\",1,2\n\"#2\",3,4\n");
  EXPECT_EQ(game.name, "Duel");
  EXPECT_THAT(game.sides.column.labels, ElementsAre("a, b", "say \"hi\""));
  EXPECT_THAT(game.sides.row.labels, ElementsAre("two\nlines", "#2"));
}

TEST(Table, SaysWhenItAssumedACodePage) {
  const Game game = GameFrom("m.csv", "caf\xE9,1\nb,2");
  EXPECT_EQ(game.sides.row.labels[0], "café");
  EXPECT_THAT(game.notes, ElementsAre(HasSubstr("Windows-1252")));
}

TEST(Table, RefusesWhatIsWrongOrAmbiguousWithLineAndCause) {
  for (const auto& [content, message] : std::vector<std::pair<std::string, std::string>>{
           {"", "m.csv:1: the file holds no matrix"},
           {"Title\nc,d", "m.csv:2: the file ends without a row of numbers"},
           {"1,2,3\n\n4,5", "m.csv:3: this row has 2 cells, but the row on line 1 has 3"},
           {"1,2\n3,4,5", "m.csv:2: this row has 3 cells"},
           {"1,2,3\n4,,6", "m.csv:2: cell 2 is empty"},
           {"1\t\t3\n4\t\t6", "m.csv:1: cell 2 is empty"},
           {"1,2\n,4", "m.csv:2: cell 1 is empty"},
           {"1,2\n3,NaN", "m.csv:2: cell 2: \"NaN\" is not a finite number"},
           {"nan,nan\n3,4", "m.csv:1: cell 1: \"nan\""},
           {"inf,1\n-inf,4", "m.csv:1: cell 1: \"inf\""},
           {"1,1e999\n3,4", "infinity is not a finite number"},
           {"1,1/0\n3,4", "infinity is not a finite number"},
           {"1,x,3\n4,5,6", "m.csv:1: cell 2: \"x\""},
           {"1O,2\n3,4", "m.csv:1: cell 1: \"1O\""},
           {"5%,2\n6%,4", "m.csv:1: cell 1: \"5%\""},
           {"1,2\n3,4\nTotal,6", "m.csv:3: cell 1: \"Total\""},
           {"a,1,2\nb,3,4\nTotal,4,6", "m.csv:3: \"Total\" looks like a summary"},
           {"a,b,SUM\n5,2,7", "m.csv:1: \"SUM\" looks like a summary"},
           {"1 000\t2 000\n3 000\t4 000", "m.csv:1: cell 1: \"1 000\""},
           {"1 1/2,2 1/4\n3 1/2,1 3/4", "m.csv:1: cell 1: \"1 1/2\""},
           {"  left right\nPlan 1 3 -1\nPlan 2 -2 4", "m.csv:2: the label \"Plan\" repeats"},
           {",L,R\nTop,n.a.,n.a.\nLow,3,0", "m.csv:2: cell 2: \"n.a.\""},
           {"0,0.5,-1.5\n1,-0.25,2.5", "m.csv:1: the first column could be labels or payoffs"},
           {"Row/Column,left,right\n10,1,-1\n20,-1,1",
            "m.csv:2: the first column could be labels or payoffs"},
           {"a,b\n1,2,3\n4,5,6", "m.csv:1: this header has 2 cells, but the rows below have 3"},
           {",a,b\nx,,\ny,1,2", "m.csv:3: this row has 3 cells"},
           {",7,2\n3,4,5\n6,7,8", "m.csv:1: the first cell is empty"},
           {"0,1\n0.5,1.5\n2.5,3.5", "m.csv:1: the first row could be labels or payoffs"},
           {"id,a,b\n1,5,6\n2,7,8", "m.csv:2: the first column could be labels or payoffs"},
           {"#N/A,1\n2,3", "m.csv:1: \"#N/A\" could start a comment or a row"},
           {"1,234\t2\n3\t4",
            "m.csv:1: \"1,234\" could have a decimal mark or a thousands separator"},
           {"1.234;2\n3;4", "could have a decimal mark or a thousands separator"},
           {"1,5;2\n3.5;4", "m.csv:2: cell 1: \"3.5\" has another decimal mark"},
           {"1,2\n\"3,4", "m.csv:2: a quote opens here and never closes"},
           {"PK\x03\x04", "this is a workbook"},
           {"\xEF\xBB\xBF"
            "1\n\xFF",
            "m.csv:2: the text stops being valid UTF-8"}}) {
    EXPECT_THAT(Refusal("m.csv", content), HasSubstr(message)) << content;
  }
}

TEST(Table, RefusesTooManyRowsOrColumns) {
  std::string wide;
  std::string tall;
  for (int i = 0; i < 20'001; ++i) {
    wide += "5,";
    tall += "5\n";
  }
  for (const std::string& content :
       {wide, wide + wide, tall, tall + tall, "5" + std::string(30'000, ',') + "5"}) {
    EXPECT_THAT(Refusal("m.csv", content), HasSubstr("past the limit of 20000"));
  }
}

TEST(Printable, LeavesNoControlCharacterOrBrokenLetter) {
  EXPECT_EQ(Printable("a\x1B[2J\n\xC2\x9Bé\xFF"), "a [2J  é\uFFFD");
  EXPECT_EQ(Printable("ééé", 3), "éé…");
}

}  // namespace
}  // namespace saddle
