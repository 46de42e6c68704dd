// Boost.Odeint on the five benchmark problems. Build with -DPROBLEM=Rabi, Mathieu, Transmon, Morse or Ising.
//
// Request: METHOD TOLERANCE SECONDS, with METHOD rkf78 or bulirsch-stoer. The run is repeated for SECONDS.
// Answer: the shortest time, then the end state by rows, a complex entry as two numbers.
//
// Every state is real, with the real parts before the imaginary ones, so that a real H costs real
// arithmetic. Small states have fixed sizes. As in expogen, the mean of the diagonal is taken out of H
// and comes back as one phase at the end.
#include <Eigen/Dense>
#include <Eigen/Sparse>
#include <array>
#include <boost/numeric/odeint.hpp>
#include <chrono>
#include <cmath>
#include <complex>
#include <cstdio>
#include <ctime>
#include <iostream>
#include <string>
#include <vector>

namespace odeint = boost::numeric::odeint;
constexpr double pi = M_PI;

void print(std::complex<double> z) { std::printf(" %.17g %.17g", z.real(), z.imag()); }

struct Rabi {
  using State = std::array<double, 4>;
  static constexpr double end = 20;
  State start() const { return {1, 0, 0, 0}; }
  void operator()(const State& u, State& du, double t) const {
    const double c = std::cos(9 * t) / 2, s = std::sin(9 * t) / 2;
    du[0] = 5 * u[2] + c * u[3] - s * u[1];
    du[1] = -5 * u[3] + c * u[2] + s * u[0];
    du[2] = -5 * u[0] - c * u[1] - s * u[3];
    du[3] = 5 * u[1] - c * u[0] + s * u[2];
  }
  void report(const State& u) const { print({u[0], u[2]}), print({u[1], u[3]}); }
};

struct Mathieu {
  using State = std::array<double, 2>;
  static constexpr double end = 100;
  State start() const { return {1, 0}; }
  void operator()(const State& u, State& du, double t) const {
    du[0] = u[1];
    du[1] = (20 * std::cos(2 * t) - 400) * u[0];
  }
  void report(const State& u) const { std::printf(" %.17g %.17g", u[0], u[1]); }
};

// The state holds the rows of the propagator, so each level is one short vector.
struct Transmon {
  static constexpr int n = 8;
  using State = std::array<double, 2 * n * n>;
  using Block = Eigen::Matrix<double, n, n, Eigen::RowMajor>;
  static constexpr double end = 20, omega = 10 * pi, alpha = 0.6 * pi;
  Eigen::Matrix<double, n, 1> level, root;
  double mean;

  Transmon() {
    for (int k = 0; k < n; k++) level[k] = omega * k - alpha / 2 * k * (k - 1), root[k] = std::sqrt(k);
    mean = level.mean();
    level.array() -= mean;
  }
  State start() const {
    State u{};
    for (int k = 0; k < n; k++) u[k * n + k] = 1;
    return u;
  }
  void operator()(const State& u, State& du, double t) const {
    const double envelope = std::sin(pi / 20 * t), drive = 0.1 * pi * envelope * envelope * std::cos(omega * t);
    product(1, drive, &u[n * n], &du[0]);
    product(-1, drive, &u[0], &du[n * n]);
  }
  void product(double sign, double drive, const double* from, double* to) const {
    Eigen::Map<const Block> v(from);
    Eigen::Map<Block> w(to);
#pragma GCC unroll 8
    for (int k = 0; k < n; k++) {
      Eigen::Matrix<double, 1, n> row = sign * level[k] * v.row(k);
      if (k > 0) row += sign * drive * root[k] * v.row(k - 1);
      if (k < n - 1) row += sign * drive * root[k + 1] * v.row(k + 1);
      w.row(k) = row;
    }
  }
  void report(const State& u) const {
    for (int i = 0; i < n * n; i++) print(std::complex(u[i], u[n * n + i]) * std::polar(1.0, -mean * end));
  }
};

struct Morse {
  static constexpr int n = 64;
  using State = std::vector<double, Eigen::aligned_allocator<double>>;
  using Block = Eigen::Matrix<double, n, n>;
  static constexpr double omega = 0.01787, end = 20 * pi / omega, length = 5.12;
  mutable Block h;
  Eigen::Matrix<double, n, 1> x, diagonal;
  double mean;

  Morse() {
    for (int i = 0; i < n; i++) {
      for (int j = 0; j < n; j++) {
        h(i, j) = 0;
        for (int m = -n / 2; m < n / 2; m++) {
          const double k = 2 * pi * m / length;
          h(i, j) += k * k * std::cos(2 * pi * (m * (i - j) % n) / n) / (2 * 1745 * n);
        }
      }
      x[i] = -0.8 + length * i / n;
      diagonal[i] = h(i, i) + 0.2251 * std::pow(1 - std::exp(-1.1741 * x[i]), 2);
    }
    mean = diagonal.mean();
    diagonal.array() -= mean;
  }
  State start() const {
    State u(2 * n * n);
    for (int k = 0; k < n; k++) u[k * n + k] = 1;
    return u;
  }
  void operator()(const State& u, State& du, double t) const {
    h.diagonal() = diagonal + 0.011025 * std::cos(omega * t) * x;
    Eigen::Map<Block>(&du[0]).noalias() = h * Eigen::Map<const Block>(&u[n * n]);
    Eigen::Map<Block>(&du[n * n]).noalias() = -h * Eigen::Map<const Block>(&u[0]);
  }
  void report(const State& u) const {
    for (int i = 0; i < n; i++)
      for (int j = 0; j < n; j++) print(std::complex(u[j * n + i], u[n * n + j * n + i]) * std::polar(1.0, -mean * end));
  }
};

// Here real and imaginary parts alternate, so that one pass over the sparse matrix serves both.
struct Ising {
  static constexpr int spins = 12, n = 1 << spins;
  using State = std::vector<double, Eigen::aligned_allocator<double>>;
  using Pair = Eigen::Vector2d;
  static constexpr double end = 10;
  Eigen::SparseMatrix<double, Eigen::RowMajor> flips{n, n};
  Eigen::VectorXd bonds{n};

  Ising() {
    std::vector<Eigen::Triplet<double>> entries;
    for (int state = 0; state < n; state++) {
      bonds[state] = 2 * __builtin_popcount((state ^ state >> 1) & (n / 2 - 1)) - (spins - 1);
      for (int spin = 0; spin < spins; spin++) entries.emplace_back(state, state ^ 1 << spin, 1);
    }
    flips.setFromTriplets(entries.begin(), entries.end());
  }
  State start() const {
    State u(2 * n);
    u[0] = 1;
    return u;
  }
  void operator()(const State& u, State& du, double t) const {
    const double field = -(1 + std::sin(t) / 2);
    for (int row = 0; row < n; row++) {
      Pair sum = Pair::Zero();
      for (decltype(flips)::InnerIterator it(flips, row); it; ++it) sum += it.value() * Pair::Map(&u[2 * it.col()]);
      sum = field * sum + bonds[row] * Pair::Map(&u[2 * row]);
      du[2 * row] = sum[1], du[2 * row + 1] = -sum[0];
    }
  }
  void report(const State& u) const {
    for (int i = 0; i < n; i++) print({u[2 * i], u[2 * i + 1]});
  }
};

// Odeint's own norm is a chain of comparisons that the compiler may not vectorise.
template <class Base>
struct Algebra : Base {
  template <class State>
  static double norm_inf(const State& u) {
    return Eigen::Map<const Eigen::VectorXd>(u.data(), u.size()).lpNorm<Eigen::Infinity>();
  }
};

using Problem = PROBLEM;
using State = Problem::State;
using Base = odeint::algebra_dispatcher<State>::algebra_type;
using StateAlgebra = std::conditional_t<sizeof(State) <= 32 && std::is_trivial_v<State>, Base, Algebra<Base>>;

State solve(const Problem& problem, bool fehlberg, double tolerance) {
  State u = problem.start();
  const double first = Problem::end / 1e4;
  if (fehlberg) {
    using Stepper = odeint::runge_kutta_fehlberg78<State, double, State, double, StateAlgebra>;
    odeint::integrate_adaptive(odeint::make_controlled<Stepper>(tolerance, tolerance), std::cref(problem), u, 0.0, Problem::end, first);
  } else {
    odeint::bulirsch_stoer<State, double, State, double, StateAlgebra> stepper(tolerance, tolerance);
    odeint::integrate_adaptive(std::ref(stepper), std::cref(problem), u, 0.0, Problem::end, first);
  }
  return u;
}

int main() {
  static const Problem problem;
  std::string method;
  double tolerance, seconds;
  while (std::cin >> method >> tolerance >> seconds) {
    State u;
    double best = INFINITY, total = 0;
    do {
      const auto processor = std::clock();
      const auto began = std::chrono::steady_clock::now();
      u = solve(problem, method == "rkf78", tolerance);
      const double took = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
      // A long run on a busy machine is interrupted. That must not count against it.
      const double used = double(std::clock() - processor) / CLOCKS_PER_SEC;
      best = std::min(best, took > 1e-3 ? std::min(took, used) : took), total += took;
    } while (total < seconds);
    std::printf("%.6g", best);
    problem.report(u);
    std::printf("\n");
    std::fflush(stdout);
  }
}
