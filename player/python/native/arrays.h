// Passes arrays between NumPy and Eigen, with little overhead per call.

#ifndef SADDLE_PLAYER_PYTHON_NATIVE_ARRAYS_H_
#define SADDLE_PLAYER_PYTHON_NATIVE_ARRAYS_H_

#include <nanobind/nanobind.h>

#include <algorithm>
#include <type_traits>
#include <utility>

#include "saddle/common/linear_algebra.h"

namespace saddle {

// An attribute's name, made once and never freed.
inline nanobind::handle Name(const char* text) { return PyUnicode_InternFromString(text); }

// The numbers of a contiguous array. nanobind's own arrays take ten times as long to open.
template <typename Number>
class Numbers {
 public:
  explicit Numbers(nanobind::handle array) {
    if (PyObject_GetBuffer(array.ptr(), &view_, PyBUF_C_CONTIGUOUS) != 0) {
      throw nanobind::python_error();
    }
  }
  Numbers(const Numbers&) = delete;
  Numbers& operator=(const Numbers&) = delete;
  ~Numbers() { PyBuffer_Release(&view_); }

  Number* data() const { return static_cast<Number*>(view_.buf); }
  Index size() const { return view_.len / static_cast<Index>(sizeof(Number)); }

 private:
  Py_buffer view_{};
};

// Makes NumPy arrays of one size, as copies of a blank one, which is the quickest way.
template <typename Number>
class ArrayMaker {
 public:
  // With no rows it makes vectors.
  explicit ArrayMaker(Index rows = 0) : rows_(rows) {}

  template <typename Range>
  nanobind::object operator()(const Range& values) {
    static const nanobind::handle kCopy = Name("copy");
    if (const auto size = static_cast<Index>(values.size()); std::exchange(size_, size) != size) {
      blank_ = nanobind::module_::import_("numpy").attr("zeros")(
          size, std::is_integral_v<Number> ? "int64" : "float64");
      if (rows_ > 0) blank_ = blank_.attr("reshape")(rows_, -1);
    }
    nanobind::object array = blank_.attr(kCopy)();
    std::copy_n(values.data(), size_, Numbers<Number>(array).data());
    return array;
  }

 private:
  Index rows_;
  nanobind::object blank_;
  Index size_ = -1;
};

}  // namespace saddle

#endif  // SADDLE_PLAYER_PYTHON_NATIVE_ARRAYS_H_
