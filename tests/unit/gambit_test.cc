#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "saddle/server/results/result.h"
#include "saddle/tests/support/samples.h"

namespace saddle {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string Nfg(const std::string& rest) { return "NFG 1 R \"t\" { \"A\" \"B\" }\n" + rest; }
std::string Efg(const std::string& rest) { return "EFG 2 R \"t\" { \"A\" \"B\" }\n" + rest; }

double Payoff(const Game& game, const Vector& row, const Vector& column) {
  return game.ToPayoff(row.dot(game.rewards->PayoffVector(Seat::kColumn, column)));
}

TEST(Nfg, PlayerOnesStrategyVariesFastestInBothForms) {
  for (const char* body :
       {"{ 2 3 } 1 -1 2 -2 3 -3 0 0 1e-1 -.1 1/2 -1/2",
        "{ { \"a\" \"b\" } { \"c\" \"d\" \"e\" } } \"note\"\r\n1 -1 2 -2 3 -3 0 0 0.1 -0.1 .5 -.5",
        "{ 2 3 } { { \"\" 2, -2, } { \"}\" 1 -1 } { \"\" 3,-3 } { \"\" .1 -.1 } { \"\" .5 -.5 } } "
        "2 1 3 0 4 5"}) {
    EXPECT_TRUE(
        PayoffsOf(GameFrom("g.nfg", Nfg(body))).isApprox(Matrix{{1, 3, 0.1}, {2, 0, 0.5}}, 1e-14))
        << body;
  }
}

TEST(Nfg, StringsMayHoldQuotesBracesAndLineBreaks) {
  const Game game =
      GameFrom("g.NFG", "NFG 1 D \"a \\\"b\\\" {\né\" { \"\" \"\" } { { \"x\" } { \"\" } } 3 7");
  EXPECT_EQ(game.name, "a \"b\" {\né");
  EXPECT_THAT(game.sides.row.labels, ElementsAre("x"));
  EXPECT_EQ(game.shift, 3);
}

TEST(Nfg, RefusesWithLineAndCause) {
  for (const auto& [body, message] : std::vector<std::pair<std::string, std::string>>{
           {"{ 2 1 }\n1 -1\n", "g.nfg:3: too few payoffs"},
           {"{ 2 1 }\n1 -1 2", "g.nfg:3: the file ends where player 2's payoff should be"},
           {"{ 1 1 }\n1 -1\n2", "g.nfg:4: too many payoffs"},
           {"{ 2 1 }\n1 -1\n2 -1",
            "g.nfg:4: the game is not zero-sum or constant-sum: the payoffs (2, -1) add up to 1, "
            "but on line 3 the payoffs (1, -1) add up to 0"},
           {"{ 3 1 }\n1e19 -1e19 0 0 1 0", "not zero-sum"},
           {"{ 1 1 } { { \"\" 1 -1 } }\n2", "g.nfg:3: there is no outcome 2"},
           {"{ 1 1 }\nnan 0",
            "g.nfg:3: expected player 1's payoff: \"nan\" is not a finite number"},
           {"{ 0 1 }", "g.nfg:2: the matrix is empty"},
           {"{ 4294967296 4294967296 } 1 -1",
            "g.nfg:2: a matrix of 4294967296 × 4294967296 is past the limit"},
           {"{ 4000 4000 } 1 -1", "too few payoffs"}}) {
    EXPECT_THAT(Refusal("g.nfg", Nfg(body)), HasSubstr(message));
  }
}

// Chance leads twice to the same decisions, whose later descriptions are left out.
TEST(Efg, AddsInnerOutcomesAndLeavesThatShareACell) {
  const Game game =
      GameFrom("g.efg", Efg("c \"\" 1 \"\" { \"\" 2.5e-1 \"\" 3/4 } 1 \"ante\" { 10, -10 }\r\n"
                            "p \"\" 1 1 \"pick\" { \"L\" \"R\" } 0\r\n"
                            "t \"\" 2 \"\" { 4 -3 }\r\n"
                            "p \"\" 2 1 \"\" { \"l\" \"r\" } 3 \"\" { 0 1 }\r\n"
                            "t \"\" 0 t \"\" 1\r\n"
                            "p \"\" 1 1 0\r\n"
                            "t \"\" 3\r\n"
                            "p \"\" 2 1 2 t \"\" 0 t \"\" 0\r\n"));
  EXPECT_DOUBLE_EQ(Payoff(game, Vector{{1, 1, 0}}, Vector{{1, 1, 0}}), 10 + 0.25 * 4);
  EXPECT_DOUBLE_EQ(Payoff(game, Vector{{1, 0, 1}}, Vector{{1, 1, 0}}), 10 + 0.75 * 4);
  EXPECT_DOUBLE_EQ(Payoff(game, Vector{{1, 0, 1}}, Vector{{1, 0, 1}}), 10 + 0.25 * 10 + 0.75 * 4);
  EXPECT_EQ(game.shift, 15);
  EXPECT_EQ(game.scale, 5);
  EXPECT_THAT(game.sides.row.labels, ElementsAre("(start)", "pick: L", "pick: R"));
}

TEST(Efg, APlayersSetDoesNotShowTheOrderOfTheOpponentsMoves) {
  const std::string root = "p \"\" 1 1 \"\" { \"a\" \"b\" } 0\n";
  const std::string first = "p \"\" 2 1 \"\" { \"\" \"\" } 0 t \"\" 0 t \"\" 0\n";
  const std::string second = "p \"\" 2 2 \"\" { \"\" } 0 t \"\" 0\n";
  EXPECT_EQ(
      GameFrom("g.efg", Efg(root + first + second)).sides.column.description.SerializeAsString(),
      GameFrom("g.efg", Efg(root + second + first)).sides.column.description.SerializeAsString());
}

TEST(Efg, BehaviorDividesByTheParentAndIsUniformWhereUnreached) {
  const Game game = GameFrom("g.efg", Efg("p \"\" 1 1 \"\" { \"a\" \"b\" } 0 p \"\" 1 2 \"\" { "
                                          "\"c\" \"d\" } 0 t \"\" 0 t \"\" 0 t \"\" 0"));
  EXPECT_EQ(ToBehavior(game.sides.row, Vector{{1, 0.5, 0.5, 0.125, 0.375}}).at(1).probabilities,
            Eigen::Vector2d(0.25, 0.75));
  EXPECT_EQ(ToBehavior(game.sides.row, Vector{{1, 0, 1, 0, 0}}).at(1).probabilities,
            Eigen::Vector2d(0.5, 0.5));
}

TEST(Efg, AcceptsRoundedProbabilities) {
  EXPECT_EQ(Refusal("g.efg", Efg("c \"\" 1 { \"\" 0.3333333333 \"\" 0.3333333333 \"\" 0.3333333333 "
                                 "} 0 t \"\" 0 t \"\" 0 t \"\" 0")),
            "accepted");
}

TEST(Gambit, SumsThatAgreeToTheDigitsPrintedAreConstant) {
  const std::string leaves =
      "p \"\" 1 1 { \"\" \"\" } 0 t \"\" 1 { 0.0833 0.917 } t \"\" 2 { 0.5 0.5 }";
  EXPECT_THAT(NotesOf(GameFrom("g.efg", Efg(leaves))), ElementsAre(HasSubstr("digits printed")));
  EXPECT_THAT(NotesOf(GameFrom("g.nfg", Nfg("{ 2 1 } 8.333 91.67 50 50"))),
              ElementsAre(HasSubstr("digits printed")));
  EXPECT_THAT(
      NotesOf(GameFrom("g.efg", Efg("c \"\" 1 { \"\" .333 \"\" .666 } 0 t \"\" 0 t \"\" 0"))),
      ElementsAre(HasSubstr("taken as rounded")));
  for (const char* cells : {"0.6 0.5 0.5 0.5", "1.25 -1.24 2 -2", "0.666667 0.333335 0.5 0.5"}) {
    EXPECT_THAT(Refusal("g.nfg", Nfg(std::string("{ 2 1 } ") + cells)), HasSubstr("not zero-sum"));
  }
}

TEST(Efg, RefusesWithLineAndCause) {
  const std::string choice = "p \"\" 1 1 \"\" { \"a\" \"b\" } 0\n";
  for (const auto& [body, message] : std::vector<std::pair<std::string, std::string>>{
           {choice + "t \"\" 0", "g.efg:3: the file ends where a node"},
           {"t \"\" 0\nt \"\" 0", "g.efg:3: expected the end of the file"},
           {"t \"\" 1 \"\" { 1 }", "g.efg:2: expected player 2's payoff"},
           {"t \"\" 1 \"\" { 1 2 3 }", "g.efg:2: expected } after the two players' payoffs"},
           {"t \"\" 7", "g.efg:2: outcome 7 is used before it is described"},
           {choice + "t \"\" 1 \"\" { 1 -1 }\nt \"\" 1 \"\" { 2 -2 }",
            "g.efg:4: outcome 1 differs from its description on line 3"},
           {"c \"\" 1 { \"\" 1/2 \"\" 1/2 } 0 " + choice +
                "t \"\" 0 t \"\" 0 p \"\" 1 1 { \"b\" \"a\" } 0",
            "g.efg:3: player 1's information set 1 differs"},
           {choice + choice, "g.efg:3: the game has imperfect recall"},
           {"p \"\" 3 1 \"\" { \"a\" } 0", "g.efg:2: there is no player 3"},
           {"p \"\" 1 1 0",
            "g.efg:2: player 1's information set 1 is new here, but lists no actions"},
           {"c \"\" 1 \"\" { \"\" 0.5 \"\" 0.4999 } 0",
            "g.efg:2: the probabilities add up to 0.9999"},
           {"c \"\" 1 \"\" { \"\" 1.5 \"\" -0.5 } 0", "is negative"}}) {
    EXPECT_THAT(Refusal("g.efg", Efg(body)), HasSubstr(message));
  }
}

}  // namespace
}  // namespace saddle
