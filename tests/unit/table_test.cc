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
  for (const std::string& content : std::vector<std::string>{
           "1.5,-2,0\n3,0.25,4\n",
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
           ",Unnamed: 0,0,1,2\n0,0,1.5,-2,0\n1,1,3,0.25,4",
           "Unnamed: 0.1,Unnamed: 0,a,b,c\n0,7,1.5,-2,0\n1,9,3,0.25,4",
           ",,a,b,c\n0,2,1.5,-2,0\n1,1,3,0.25,4",
           "Title\n,,L,L,R\n,,1,2,1\nL,1,1.5,-2,0\nL,2,3,0.25,4",
           "side,L,L,R\nn,1,2,1\nshot,,,\nx,1.5,-2,0\ny,3,0.25,4",
           ",,Keeper,,\n,,a,b,c\nKicker,x,1.5,-2,0\n,y,3,0.25,4",
           "a,b,c,shot\n1.5,-2,0,high\n3,0.25,4,low",
           "1,5;-2;0;high\n3;0,25;4;low",
           "Strategy,1,2,3\n1,1.5,-2,0\n2,3,0.25,4",
           "Strategy,a,b,c\n1,1.5,-2,0\n2,3,0.25,4",
           "Action,1,2,3\nx,1.5,-2,0\ny,3,0.25,4",
           "Price,10,20,30\n5,1.5,-2,0\n7,3,0.25,4",
           "150%,-200%,0\n300 %,25%,400%",
           "150%;-200%;0\n300,0\u00A0%;25%;400%",
           ",5%,10%,15%\n1%,1.5,-2,0\n2%,3,0.25,4",
           "[a;b),1.5,-2,0\n[b;c],3,0.25,4",
           "[[ 1.5  -2.    0.  ]\n [ 3.    0.25  4.  ]]",
           "# mine\nA = np.array([\n  [1.5, -2, 0],  # top\n  [3, 1/4, 4],\n], dtype=np.float32)\n",
           "tensor([[ 1.5, -2.0,\n 0.0], [3, 0.25, 4]], device='cuda:0')",
           "A = [1.5 -2 0; 3 0.25 4];",
           "[1.5, -2, ...\n 0 % top\n 3, 0.25, 4]",
           "A =\n\n    1.5000   -2.0000         0\n    3.0000    0.2500    4.0000\n",
           "ans =\n\n   1.0e-02 *\n\n  Columns 1 through 2\n\n 150 -200\n 300 25\n\n  Column 3\n\n "
           "0\n 400\n",
           "Plan 1\t1.5\t-2\t0\nPlan 2\t3\t0.25\t4",
           "\xEF\xBB\xBF"
           "1.5,-2,0\n3,0.25,4",
           "caf\xE9,1.5,\x96"
           "2,0\nth\xE9,3,0.25,4",
           Utf16(u"\uFEFF1.5\t−2\t0\r\n3\t0.25\t4", false),
           Utf16(u"\uFEFF1.5,-2,0\n3,0.25,4", true),
           "1st,1.5,-2,0\n2nd,3,0.25,4",
           "I,1.5,-2,0\nII,3,0.25,4",
           "X,1.5,-2,0\nO,3,0.25,4",
           "α1,1.5,-2,0\nα2,3,0.25,4",
           ",a,b,c\n5k,1.5,-2,0\n7k,3,0.25,4",
           ",Ada,Bo,Max\nx,1.5,-2,0\ny,3,0.25,4"}) {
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

TEST(Table, ABlankDiagonalIsHalfOfWhatOppositeCellsAddUpTo) {
  ExpectMatrix(",a,b\na,,3\nb,-3,", Matrix{{0, 3}, {-3, 0}});
  ExpectMatrix("\ta\tb\na\t\t7\nb\t3", Matrix{{5, 7}, {3, 5}});
  ExpectMatrix("   a   b\na  —  70%\nb 30%  —", Matrix{{0.5, 0.7}, {0.3, 0.5}});
  ExpectMatrix(";a;b;c\na;-;0,667;0,5\nb;0,334;-;1\nc;0,5;0;-",
               Matrix{{0.5, 0.667, 0.5}, {0.334, 0.5, 1}, {0.5, 0, 0.5}});
}

TEST(Table, TruthValuesArePayoffsWhereACornerSetsTheLabelsApart) {
  ExpectMatrix("Wins\n,0,1\n0,True,False\n1,False,False", Matrix{{1, 0}, {0, 0}});
  ExpectMatrix("\"\";\"a\";\"b\"\n\"a\";;TRUE\n\"b\";\"FALSE\";", Matrix{{0.5, 1}, {0, 0.5}});
  EXPECT_THAT(Refusal("m.csv", "True,False\nFalse,True"), HasSubstr("m.csv:1"));
}

TEST(Table, EachDoubtIsRefusedAndTheChangeThatItNamesSettlesIt) {
  struct Doubt {
    std::string content;
    std::string message;
    std::string settled;
    Index cells;
  };
  for (const auto& [content, message, settled, cells] : std::vector<Doubt>{
           {"a,5,2\nb,3,4\nTotal,8,7", "m.csv:3: the row \"Total\" seems to sum up",
            "a,5,2\nb,3,4\nc,8,7", 6},
           {",a,b,c,avg_score\na,5,3,7,5\nb,7,5,3,5\nc,3,7,5,5", "the column \"avg_score\" seems",
            ",a,b,c\na,5,3,7\nb,7,5,3\nc,3,7,5", 9},
           {"price,a,b,c\n10,4,1,6\n20,2,5,0\n35,3,2,2", "\"price\" could be an index",
            ",a,b,c\n10,4,1,6\n20,2,5,0\n35,3,2,2", 9},
           {"price,fight,yield\n10,4,6\n20,2,9\n30,7,3", "\"price\" could be an index",
            ",fight,yield\n10,4,6\n20,2,9\n30,7,3", 6},
           {"rate;low;high\n0,1;4;6\n0,2;2;9\n0,5;7;3\n1,5;1;1", "\"rate\" could be an index",
            ";low;high\n0,1;4;6\n0,2;2;9\n0,5;7;3\n1,5;1;1", 8},
           {";C;D\nC;3,3;0,5\nD;5,0;1,1", "both players' payoffs", ";C;D\nC;3.3;0.5\nD;5.0;1.1", 4},
           {"58,42;95,5\n93,7;70,30", "both players' payoffs", "58;95\n93;70", 4},
           {";L;R\nU;3,-3;(-1, 1)", "both players' payoffs", ";L;R\nU;3;-1", 2},
           {"side,n,a,b\nL,1,4,1\nL,2,2,5\nR,1,3,2", "\"n\" could be an index",
            "row\\column,n,a,b\nL,1,4,1\nL,2,2,5\nR,1,3,2", 9},
           {",a,b\n,1,2\nx,4,1\ny,2,5", "m.csv:2: this row has no label",
            "row\\column,a,b\n,1,2\nx,4,1\ny,2,5", 6},
           {"5,5,4\n5,6,1\n6,5,2\n6,6,3", "a row for each pair",
            "a,5,5,4\nb,5,6,1\nc,6,5,2\nd,6,6,3", 12},
           {"1,5\n2,3\n3,8\n4,1", "the first column could be", "1.0,5\n2,3\n3,8\n4,1", 8},
           {"0,5\n1,3\n2,8\n3,1", "the first column could be", "0,5\n1.0,3\n2,8\n3,1", 8},
           {"0,1\n3,-1\n-2,1", "the first row could be", "0,1.0\n3,-1\n-2,1", 6},
           {"P1/P2,10,20\nlow,1,2\nhigh,3,4", "the first row could be", ",10,20\nlow,1,2\nhigh,3,4",
            4},
           {"Us vs them,10,20\nlow,1,2", "a header or payoffs", "Us vs them,10.0,20.0\nlow,1,2", 4},
           {",price,low,high\n0,10,4,6\n1,20,2,9\n2,30,7,3", "\"price\" could be an index",
            "row\\column,price,low,high\n0,10,4,6\n1,20,2,9\n2,30,7,3", 9},
           {"DiagonalMatrix([1, 2])", "does not evaluate", "np.float32([[1, 0], [0, 2]])", 4},
           {"A,50%,70%\nB,0.3,0.5", "the first row could be", ",50%,70%\nB,0.3,0.5", 2},
           {"Unnamed: 0,Unnamed: 1,Unnamed: 2\n4,1,6\n2,5,0", "from an empty row", "4,1,6\n2,5,0",
            6},
           {"np.transpose([[1, 2, 3], [4, 5, 6]])", "does not evaluate \"np.transpose\"",
            "[[1, 4], [2, 5], [3, 6]]", 6},
           {"A = np.diag([1, 2])", "does not evaluate", "A = Matrix([[1, 0], [0, 2]])", 4},
           {"rate,a,b\n5%,1,2\n9%,3,4", "the first column could be", ",a,b\n5%,1,2\n9%,3,4", 4},
           {"5k,2\n7k,4", "m.csv:1: cell 1: \"5k\" could be", ",a\n5k,2\n7k,4", 2},
           {"5k,7k\n3,4", "m.csv:1: cell 1: \"5k\" could be", ",5k,7k\nx,3,4", 2},
           {"top,2\n€7,4", "m.csv:2: cell 1: \"€7\" could be", ",a\ntop,2\n€7,4", 2},
           {"\xD0"
            "1,2\n\xD0"
            "3,4",
            "m.csv:1: cell 1", "-1,2\n-3,4", 4},
           {"about 1.5,2,7\n3,4,5", "cell 1: \"about 1.5\" could be", "Player 1,2,7\n3,4,5", 2},
           {"１５,2,7\n3,4,5", "cell 1: \"１５\" could be", "15,2,7\n3,4,5", 6},
           {"O,1,2\n1,0,1\n2,1,0", "cell 1: \"O\" could be", "0,1,2\n1,0,1\n2,1,0", 9},
           {",a,b,won\nx,1,2,True\ny,3,4,False", "m.csv:2: cell 4: \"True\"",
            ",a,b,won\nx,1,2,1\ny,3,4,0", 6}}) {
    EXPECT_THAT(Refusal("m.csv", content), HasSubstr(message)) << content;
    ASSERT_EQ(Refusal("m.csv", settled), "accepted") << settled;
    EXPECT_EQ(PayoffsOf(GameFrom("m.csv", settled)).size(), cells) << settled;
  }
}

TEST(Table, NumbersAloneNeverMakeASummary) {
  ExpectMatrix("4,1,5\n2,7,9", Matrix{{4, 1, 5}, {2, 7, 9}});
  ExpectMatrix(",Low,Average,High\nLow,1,2,3\nAverage,2,4,6\nHigh,3,6,9",
               Matrix{{1, 2, 3}, {2, 4, 6}, {3, 6, 9}});
}

TEST(Table, TheFirstOfASeriesOfHeadersIsNoIndex) {
  ExpectMatrix("A,B,C,D\n1,0,0,5\n3,2,0,0\n7,0,4,0",
               Matrix{{1, 0, 0, 5}, {3, 2, 0, 0}, {7, 0, 4, 0}});
  ExpectMatrix(",level_0,level_1\nlevel_0,0,-1\nlevel_1,1,0", Matrix{{0, -1}, {1, 0}});
  ExpectMatrix("row\\column,index,b\nx,0,5\ny,1,2", Matrix{{0, 5}, {1, 2}});
}

TEST(Table, OrdinaryTablesThatComeCloseToADoubtAreRead) {
  ExpectMatrix("Rock,Paper,Scissors\n-1,0,1\n0,1,-1\n1,-1,0",
               Matrix{{-1, 0, 1}, {0, 1, -1}, {1, -1, 0}});
  ExpectMatrix("Serve/volley,0.3,0.7\nBaseline,0.6,0.4", Matrix{{0.3, 0.7}, {0.6, 0.4}});
  ExpectMatrix("Bet/Fold,1,-2\nCall,0,3", Matrix{{1, -2}, {0, 3}});
  ExpectMatrix("Bid,10%,20%\nLow,1,0\nHigh,-1,2", Matrix{{1, 0}, {-1, 2}});
}

TEST(Table, KeepsTitleAndLabels) {
  const Game game = GameFrom(
      "M.CSV", "Duel\nme/you,\"a, b\",\"say \"\"hi\"\"\"\n\"two\nlines\",1,2\n\"#2\",3,4\n");
  EXPECT_EQ(game.name, "Duel");
  EXPECT_THAT(game.sides.column.labels, ElementsAre("a, b", "say \"hi\""));
  EXPECT_THAT(game.sides.row.labels, ElementsAre("two\nlines", "#2"));
}

TEST(Table, KeepsTheLettersOfUtf8AndOfCodePages) {
  for (const char* content : {"café,1\nb,2", "caf\xE9,1\nb,2"})
    EXPECT_EQ(GameFrom("m.csv", content).sides.row.labels[0], "café");
  EXPECT_EQ(GameFrom("m.csv", "\xEA\xE0\xEC\xE5\xED\xFC,1\n\xE1\xF3\xEC\xE0\xE3\xE0,2")
                .sides.row.labels[0],
            "камень");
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
           {"1,2\n3,4\nTotal,6", "m.csv:3: cell 1: \"Total\""},
           {"a,5,2\nb,3,4\nTotal,8,6", "m.csv:3: the row \"Total\" seems to sum up"},
           {"a,b,SUM\n5,2,7", "m.csv:1: the column \"SUM\" seems to sum up"},
           {",Min,a,b\nx,1,4,1\ny,2,2,3", "m.csv:1: the column \"Min\" seems to sum up"},
           {",a,b,Maximin\nx,4,1,\ny,2,3,2", "the column \"Maximin\" seems to sum up"},
           {",a,b,Row min\nx,4,1,1\ny,2,3,2\nCol max,4,3,",
            "the column \"Row min\" seems to sum up"},
           {",a,b\nx,4,1\ny,2,3\nMinimax,4,3", "m.csv:4: the row \"Minimax\" seems to sum up"},
           {",a,b,c,Overall\nx,1,0,0,0.33\ny,0,1,1,0.67", "the column \"Overall\" seems to sum up"},
           {",a,b,c,Win rate\na,-,70%,40%,55%\nb,30%,-,80%,55%\nc,60%,20%,-,40%",
            "the column \"Win rate\" seems to sum up"},
           {",a,b,c,Win %\na,.5,.7,.4,.55\nb,.3,.5,.8,.55\nc,.6,.2,.5,.4",
            "the column \"Win %\" seems to sum up"},
           {",a,b,c\na,,.7,.4\nb,.3,,\nc,.6,.2,", "m.csv:3: cell 4 is empty"},
           {",a,b,c\na,,.7,.4\nb,.4,,.8\nc,.6,.2,",
            "m.csv:2: cell 2 is empty, and opposite cells do not add up"},
           {",a,b\nx,,1\ny,0,", "m.csv:2: cell 2 is empty"},
           {"1,2,\n3,4,5", "m.csv:1: cell 3 is empty"},
           {"ant\tbee\t0.7\nbee\tant\t0.3", "a row for each pair of actions"},
           {",a,b,rate\n0,ant,bee,0.7\n1,bee,ant,0.3",
            "pivot(index=\"a\", columns=\"b\", values=\"rate\")"},
           {"i,j,payoff\n0,0,4\n0,1,1\n1,0,2\n1,1,3", "a row for each pair of actions"},
           {"[[1 2 ... 4]\n [5 6 ... 8]]", "m.csv:1: the array was printed with entries left out"},
           {"[[1 2]\n ...\n [5 6]]", "m.csv:2: the array was printed with entries left out"},
           {"[[1, 2],\n [3]]", "m.csv:2: this row has 1 entries, but the first has 2"},
           {"[[1, 2],\n [3, 4]", "m.csv:2: the array ends where"},
           {"[[[1]]]", "more than the 2 dimensions"},
           {"[[1 nan]]", "m.csv:1: \"nan\" is not a finite number"},
           {"[[1 2]]\n[[3 4]]", "m.csv:2: expected nothing more"},
           {"1 000\t2 000\n3 000\t4 000", "m.csv:1: cell 1: \"1 000\""},
           {"1 1/2,2 1/4\n3 1/2,1 3/4", "m.csv:1: cell 1: \"1 1/2\""},
           {"  left right\nPlan 1 3 -1\nPlan 2 -2 4", "m.csv:2: the label \"Plan\" repeats"},
           {",L,R\nTop,n.a.,n.a.\nLow,3,0", "m.csv:2: cell 2: \"n.a.\""},
           {"0,0.5,-1.5\n1,-0.25,2.5", "m.csv:1: the first column could be labels or payoffs"},
           {"Row/Column,left,right\n10,1,-1\n20,-1,1",
            "m.csv:2: the first column could be labels or payoffs"},
           {"a,b\n1,2,3\n4,5,6", "m.csv:1: this header has 2 cells, but the rows below have 3"},
           {",a,b\nx,,\ny,1,2", "m.csv:2: cell 2 is empty"},
           {",,7\n3,4,5\n6,7,8", "m.csv:1: the first cells are empty"},
           {"1,2,5k\n3,4,7k", "m.csv:1: cell 3: \"5k\""},
           {"1,2,n.a.\n3,4,n.a.", "m.csv:1: cell 3: \"n.a.\""},
           {",7,2\n3,4,5\n6,7,8", "m.csv:1: the first cell is empty"},
           {"0,1\n0.5,1.5\n2.5,3.5", "m.csv:1: the first row could be labels or payoffs"},
           {"row,a,b\n1,5,6\n2,7,8", "m.csv:2: the first column could be labels or payoffs"},
           {"#N/A,1\n2,3", "m.csv:1: \"#N/A\" could start a comment or a row"},
           {"1,234\t2\n3\t4",
            "m.csv:1: \"1,234\" could have a decimal mark or a thousands separator"},
           {"1.234;2\n3;4", "could have a decimal mark or a thousands separator"},
           {"1,5;2\n3.5;4", "m.csv:2: cell 1: \"3.5\" has another decimal mark"},
           {"1,2\n\"3,4", "m.csv:2: a quote opens here and never closes"},
           {"PK\x03\x04", "this is a workbook"},
           {"\xEF\xBB\xBF"
            "1\n\xFF",
            "m.csv:2: this is not text in a known encoding"}}) {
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
