#include "tests/benchmarks/networks/klu_power_flow.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "runtime/support/error.h"

namespace settle::benchmark {

KluPowerFlow::KluPowerFlow(const PowerGrid& grid) : grid_(grid) {
  for (std::vector<double>* of_buses : {&magnitudes_, &angles_, &real_, &imaginary_, &inverse_magnitudes_}) {
    of_buses->resize(grid.buses.size());
  }
  build_admittances();
  lay_out_jacobian();
  klu_defaults(&common_);
  // KLU is fastest so: the matrix is irreducible, and needs neither scaling nor checks.
  common_.btf = 0;
  common_.scale = -1;
  symbolic_ = klu_analyze(size_, column_starts_.data(), row_indices_.data(), &common_);
}

KluPowerFlow::~KluPowerFlow() {
  klu_free_numeric(&numeric_, &common_);
  klu_free_symbolic(&symbolic_, &common_);
}

void KluPowerFlow::build_admittances() {
  for (int bus = 0; bus < std::ssize(grid_.buses); ++bus) rows_.push_back({{.bus = bus}});
  for (const PowerGrid::Line& line : grid_.lines) {
    const double impedance_squared = line.resistance * line.resistance + line.reactance * line.reactance;
    const double conductance = line.resistance / impedance_squared;
    const double susceptance = -line.reactance / impedance_squared;
    for (const auto& [here, there] : {std::pair{line.from, line.to}, std::pair{line.to, line.from}}) {
      rows_[here].front().conductance += conductance;
      rows_[here].front().susceptance += susceptance + line.charging / 2;
      rows_[here].push_back({there, -conductance, -susceptance});
    }
  }
}

void KluPowerFlow::lay_out_jacobian() {
  using Kind = PowerGrid::Kind;
  for (const PowerGrid::Bus& bus : grid_.buses) size_ += bus.kind == Kind::load ? 2 : bus.kind == Kind::slack ? 0 : 1;
  int next = 0;
  for (const PowerGrid::Bus& bus : grid_.buses) {
    const int angle = bus.kind == Kind::slack ? size_ : next++;
    unknowns_.push_back({angle, bus.kind == Kind::load ? next++ : size_});
  }
  std::vector<std::map<int, int*>> columns(size_);
  std::vector<int*> unused;
  for (std::size_t bus = 0; bus < rows_.size(); ++bus) {
    for (Admittance& entry : rows_[bus]) {
      for (int k = 0; k < 4; ++k) {
        const int row = unknowns_[bus][k / 2];
        const int column = unknowns_[entry.bus][k % 2];
        if (row == size_ || column == size_) {
          unused.push_back(&entry.places[k]);
        } else if (!columns[column].emplace(row, &entry.places[k]).second) {
          throw EnvironmentError("the power flow on KLU takes no parallel lines");
        }
      }
    }
  }
  column_starts_.push_back(0);
  for (const std::map<int, int*>& column : columns) {
    for (const auto& [row, place] : column) {
      *place = static_cast<int>(row_indices_.size());
      row_indices_.push_back(row);
    }
    column_starts_.push_back(static_cast<int>(row_indices_.size()));
  }
  for (int* place : unused) *place = column_starts_.back();
  jacobian_.resize(row_indices_.size() + 1);
  mismatches_.resize(size_ + 1);
}

/// Fills the mismatches and the Jacobian, and gives the largest mismatch. It takes a sine for each bus, not each line.
double KluPowerFlow::linearize(double load, double generation) {
  for (std::size_t bus = 0; bus < rows_.size(); ++bus) {
    const double angle = angles_[bus];
    const double magnitude = magnitudes_[bus];
    real_[bus] = magnitude * std::cos(angle);
    imaginary_[bus] = magnitude * std::sin(angle);
    inverse_magnitudes_[bus] = 1 / magnitude;
  }
  for (std::size_t bus = 0; bus < rows_.size(); ++bus) {
    double active = 0;
    double reactive = 0;
    for (const Admittance& entry : rows_[bus]) {
      const double real_current = entry.conductance * real_[entry.bus] - entry.susceptance * imaginary_[entry.bus];
      const double imaginary_current = entry.conductance * imaginary_[entry.bus] + entry.susceptance * real_[entry.bus];
      const double p = real_[bus] * real_current + imaginary_[bus] * imaginary_current;
      const double q = imaginary_[bus] * real_current - real_[bus] * imaginary_current;
      active += p;
      reactive += q;
      jacobian_[entry.places[0]] = q;
      jacobian_[entry.places[1]] = p * inverse_magnitudes_[entry.bus];
      jacobian_[entry.places[2]] = -p;
      jacobian_[entry.places[3]] = q * inverse_magnitudes_[entry.bus];
    }
    const std::array<int, 4>& diagonal = rows_[bus].front().places;
    jacobian_[diagonal[0]] -= reactive;
    jacobian_[diagonal[1]] += active * inverse_magnitudes_[bus];
    jacobian_[diagonal[2]] += active;
    jacobian_[diagonal[3]] += reactive * inverse_magnitudes_[bus];
    const PowerGrid::Bus& data = grid_.buses[bus];
    mismatches_[unknowns_[bus][0]] = active + load * data.active_demand - generation * data.scheduled_power;
    mismatches_[unknowns_[bus][1]] = reactive + load * data.reactive_demand;
  }
  mismatches_[size_] = 0;
  double largest = 0;
  for (const double mismatch : mismatches_) largest = std::max(largest, std::abs(mismatch));
  return largest;
}

void KluPowerFlow::take_step() {
  if (numeric_ == nullptr) {
    numeric_ = klu_factor(column_starts_.data(), row_indices_.data(), jacobian_.data(), symbolic_, &common_);
  } else {
    klu_refactor(column_starts_.data(), row_indices_.data(), jacobian_.data(), symbolic_, numeric_, &common_);
  }
  if (common_.status != KLU_OK) throw EnvironmentError("KLU cannot factor the Jacobian");
  klu_solve(symbolic_, numeric_, size_, 1, mismatches_.data(), &common_);
  for (std::size_t bus = 0; bus < rows_.size(); ++bus) {
    angles_[bus] -= mismatches_[unknowns_[bus][0]];
    magnitudes_[bus] -= mismatches_[unknowns_[bus][1]];
  }
}

int KluPowerFlow::solve(double load, double generation) {
  constexpr double tolerance = 1e-8;  // per unit, as is usual for power flows
  constexpr int most_steps = 20;
  std::ranges::fill(angles_, 0.0);
  std::ranges::transform(grid_.buses, magnitudes_.begin(), &PowerGrid::Bus::voltage);
  for (int steps = 0; steps <= most_steps; ++steps) {
    if (linearize(load, generation) < tolerance) return steps;
    take_step();
  }
  throw EnvironmentError("the power flow on KLU does not converge");
}

}  // namespace settle::benchmark
