// The planner's inner loop: the series of a binomial or hypergeometric tail.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <stdexcept>

namespace nb = nanobind;

namespace leftover {
namespace {

using Table = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Input = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Output = nb::ndarray<double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

constexpr double kNegligible = 1e-15;
constexpr int kMostTerms = 100'000;

// For each column of `cells`, the sum of all terms after the first, in units of the first. At each
// step the first half of the cells fall by one and the second half rise by one.
void sum_series(Table cells, Input odds, Output sums) {
  const size_t half = cells.shape(0) / 2, count = cells.shape(1);
  if ((cells.shape(0) != 2 && cells.shape(0) != 4) || odds.size() != count || sums.size() != count)
    throw std::invalid_argument("a tail needs 2 or 4 cells, one odds and one sum");
  nb::gil_scoped_release released;
  for (size_t column = 0; column < count; ++column) {
    double sum = 0, term = 1;
    for (int step = 0; term > kNegligible; ++step) {
      if (step == kMostTerms) throw std::invalid_argument("a tail's series does not shrink");
      double top = odds(column), bottom = 1;
      for (size_t cell = 0; cell < half; ++cell) {
        top *= cells(cell, column) - step;
        bottom *= cells(half + cell, column) + 1 + step;
      }
      term *= top / bottom;
      sum += term;
    }
    sums(column) = sum;
  }
}

}  // namespace

void bind_tails(nb::module_ m) {
  m.def("sum_series", &sum_series, nb::arg("cells"), nb::arg("odds"), nb::arg("sums").noconvert());
}

}  // namespace leftover
