#include <cmath>

#include "gtest/gtest.h"
#include "saddle/common/random.h"
#include "saddle/common/sampling/distribution.h"
#include "saddle/common/system/matrix_product.h"

namespace saddle {
namespace {

TEST(Softmax, AgreesWithLongDoublesAtEverySize) {
  Random random(1, "softmax");
  for (Index size = 1; size < 40; ++size) {
    for (const double spread : {1e-3, 1.0, 30.0, 2000.0}) {
      const Vector logits = Vector::NullaryExpr(size, [&] { return spread * random.Uniform(); });
      Vector ours = logits;
      Vector other = -logits;
      ApplySoftmax({&other, &ours});
      Vector alone = logits;
      ApplySoftmax(alone);
      EXPECT_EQ(ours, alone);
      const auto weights = (logits.array() - logits.maxCoeff()).cast<long double>().exp().eval();
      for (Index i = 0; i < size; ++i) {
        const auto expected = static_cast<double>(weights[i] / weights.sum());
        EXPECT_NEAR(ours[i], expected, 1e-15 * expected + 1e-307) << size << " " << spread;
      }
    }
  }
}

TEST(Softmax, GivesNothingToMinusInfinity) {
  Vector logits{{-HUGE_VAL, 3, -1e300, 3, -HUGE_VAL}};
  ApplySoftmax(logits);
  const Vector expected{{0, 0.5, 0, 0.5, 0}};
  EXPECT_EQ(logits, expected);
}

TEST(LinearMap, HasTheBitsOfADenseProductHoweverManyEntriesAreZero) {
  Random random(1, "map");
  for (const double density : {0.0, 0.03, 0.5}) {
    Matrix matrix = Matrix::NullaryExpr(
        41, 40, [&] { return random.Uniform() < density ? random.Normal() : 0; });
    if (density > 0) matrix.topRows(9) = 3 * Matrix::Identity(9, 40);
    const Matrix vectors = Matrix::NullaryExpr(40, 7, [&] { return random.Normal(); });
    Matrix dense(41, 7);
    MultiplyEach(matrix, vectors.data(), 7, dense.data());
    Matrix ours = Matrix::Ones(2, 2);
    LinearMap(matrix).Apply(vectors, ours);
    EXPECT_EQ(ours, dense) << density;
  }
}

TEST(MultiplyEach, HasTheBitsOfAPlainSumAtEveryShape) {
  Random random(1, "product");
  const auto normal = [&] { return random.Normal(); };
  for (Index rows = 1; rows < 70; ++rows) {
    for (const Index count : {1, 3, 4, 9}) {
      const Matrix matrix = Matrix::NullaryExpr(rows, 7, normal);
      const Matrix vectors = Matrix::NullaryExpr(7, count, normal);
      Matrix expected = Matrix::Zero(rows, count);
      for (Index j = 0; j < 7; ++j) expected += matrix.col(j) * vectors.row(j);
      Matrix products(rows, count);
      MultiplyEach(matrix, vectors.data(), count, products.data());
      ASSERT_EQ(products, expected) << rows << " " << count;
    }
  }
}

}  // namespace
}  // namespace saddle
