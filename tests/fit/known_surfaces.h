#pragma once
// Noisy samples of known surfaces, whose inputs go from 0 to 1.
#include "tests/fit/known_curves.h"

namespace settle::fit {

using Surface = double (*)(const Numbers&);

/// Evenly at random, with the lowest and the highest corner.
inline Rows scattered(std::size_t inputs, std::size_t rows, std::mt19937& random) {
  Rows columns(inputs, Numbers(rows));
  for (Numbers& column : columns) {
    for (std::size_t row = 0; row < rows; ++row) column[row] = row < 2 ? static_cast<double>(row) : uniform(random);
  }
  return columns;
}

/// Every combination of even levels, as many times over as fits in `rows`.
inline Rows gridded(std::size_t inputs, std::size_t levels, std::size_t rows) {
  const Band grid = Band::on(Rows(inputs, evenly_spaced(0, 1, levels)));
  Rows columns(inputs);
  for (std::size_t row = 0; row < rows / grid.size() * grid.size(); ++row) {
    for (std::size_t k = 0; k < inputs; ++k) columns[k].push_back(grid.inputs_at(row % grid.size())[k]);
  }
  return columns;
}

inline Measurements sample_of(Surface surface, Rows inputs, std::mt19937& random, double noise) {
  Measurements data{"data.csv", {}, std::move(inputs), {}};
  for (std::size_t k = 0; k < data.inputs.size(); ++k) data.names.emplace_back(1, static_cast<char>('a' + k));
  data.names.emplace_back("y");
  for (std::size_t row = 0; row < data.inputs[0].size(); ++row)
    data.output.push_back(surface(data.inputs_at(row)) + noise * normal(random));
  return data;
}

/// On an even grid, most of whose points lie between the band's own.
inline bool holds(const Band& band, Surface surface) {
  const Band even = resampled(band, Rows(band.axes.size(), evenly_spaced(0, 1, band.axes.size() == 2 ? 51 : 16)));
  for (std::size_t k = 0; k < even.size(); ++k) {
    const double truth = surface(even.inputs_at(k));
    if (!(even.lower[k] <= truth && truth <= even.upper[k])) return false;
  }
  return true;
}

}  // namespace settle::fit
