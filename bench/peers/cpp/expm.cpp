// Eigen's matrix exponential.
//
// Request: N PARTS SECONDS, then the N×N matrix by rows, with PARTS numbers to an entry: 1 real, 2 complex.
// Answer: the shortest time of one exponential over SECONDS, then the result in the same layout.
//
// Sizes up to 16 run with fixed and with dynamic matrices, and the faster counts.
#include <Eigen/Dense>
#include <chrono>
#include <complex>
#include <cstdio>
#include <iostream>
#include <unsupported/Eigen/MatrixFunctions>
#include <vector>

template <class T, int Size>
double measure(int n, double seconds, const double* in, double* out) {
  using Rows = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  Eigen::Matrix<T, Size, Size> a = Eigen::Map<const Rows>(reinterpret_cast<const T*>(in), n, n), e = a;
  double best = INFINITY, total = 0;
  for (int batch = 1; total < seconds;) {
    const auto began = std::chrono::steady_clock::now();
    for (int i = 0; i < batch; i++) {
      asm volatile("" : : "r"(a.data()), "r"(e.data()) : "memory");  // keeps each repeat
      e = a.exp();
    }
    const double took = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
    best = std::min(best, took / batch), total += took;
    if (took < 2e-4) batch *= 2;
  }
  Eigen::Map<Rows>(reinterpret_cast<T*>(out), n, n) = e;
  return best;
}

template <class T>
double fastest(int n, double seconds, const double* in, double* out) {
  const double dynamic = measure<T, Eigen::Dynamic>(n, seconds, in, out);
  if (n == 4) return std::min(dynamic, measure<T, 4>(n, seconds, in, out));
  if (n == 8) return std::min(dynamic, measure<T, 8>(n, seconds, in, out));
  if (n == 16) return std::min(dynamic, measure<T, 16>(n, seconds, in, out));
  return dynamic;
}

int main() {
  int n, parts;
  double seconds;
  while (std::cin >> n >> parts >> seconds) {
    std::vector<double> in(n * n * parts), out(in.size());
    for (double& x : in) std::cin >> x;
    const auto run = parts == 1 ? fastest<double> : fastest<std::complex<double>>;
    std::printf("%.6g", run(n, seconds, in.data(), out.data()));
    for (double x : out) std::printf(" %.17g", x);
    std::printf("\n");
    std::fflush(stdout);
  }
}
