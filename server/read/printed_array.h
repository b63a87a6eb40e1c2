// Reads a matrix that was pasted from NumPy, Python or MATLAB.

#ifndef SADDLE_SERVER_READ_PRINTED_ARRAY_H_
#define SADDLE_SERVER_READ_PRINTED_ARRAY_H_

#include "saddle/server/read/labelled_matrix.h"

namespace saddle {

// A matrix as a program prints it, or as it is written in one:
//
//   [[4 -1]         array([[4, -1], [-2, 3]])       A = [4 -1; -2 3];       A =
//    [-2 3]]                                                                     4   -1
//                                                                               -2    3
bool IsPrintedArray(const Text& text);
absl::StatusOr<LabelledMatrix> ReadPrintedArray(const Text& text);

}  // namespace saddle

#endif  // SADDLE_SERVER_READ_PRINTED_ARRAY_H_
