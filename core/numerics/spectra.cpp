#include "numerics/spectra.hpp"

#include "base/interrupt.hpp"

#include <algorithm>
#include <cmath>

namespace episolve {
namespace {

/// The x above which x B + A is a nonsingular M-matrix. It lies between `low` and `high`.
double m_matrix_boundary(const SparseMatrix& a, const SparseMatrix& b, double low, double high) {
    const double resolution = 1e-17 * (high - low);
    while (high - low > resolution + 1e-15 * std::abs(high)) {
        throw_if_interrupted();
        const double middle = (low + high) / 2;
        (is_nonsingular_m_matrix(a.plus(middle, b)) ? high : low) = middle;
    }
    return (low + high) / 2;
}

SparseMatrix negated(const SparseMatrix& a) { return SparseMatrix{a.size}.plus(-1, a); }

} // namespace

std::optional<Spectrum> eigenvalues_by_blocks(const SparseMatrix& a) {
    const std::vector<SparseMatrix> blocks = a.parts(a.blocks());
    if (std::ranges::any_of(blocks,
                            [](const auto& b) { return b.size > most_rows_for_spectrum; })) {
        return std::nullopt;
    }
    Spectrum values;
    for (const SparseMatrix& block : blocks) {
        throw_if_interrupted();
        const Spectrum own = eigenvalues_of(block.dense());
        values.insert(values.end(), own.begin(), own.end());
    }
    sort_spectrum(values);
    return values;
}

bool is_nonsingular_m_matrix(const SparseMatrix& a) {
    const LinearSolver solver(a);
    return solver.is_regular() && (solver.solve(Vector::Ones(a.size)).array() > 0).all();
}

double spectral_abscissa(const SparseMatrix& a) {
    // It lies between the least and the greatest of the rows' sums.
    const Vector sums = a * Vector::Ones(a.size);
    return m_matrix_boundary(negated(a), SparseMatrix::identity(a.size), sums.minCoeff(),
                             sums.maxCoeff());
}

double perron_root(const SparseMatrix& f, const SparseMatrix& v) {
    // Only the rows in which F has entries bear on it.
    std::vector<std::size_t> rows;
    for (const SparseMatrix::Entry& entry : f.entries) {
        if (entry.value != 0) {
            rows.push_back(entry.row);
        }
    }
    std::ranges::sort(rows);
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    const LinearSolver solver(v);
    if (rows.size() > most_rows_for_spectrum) {
        const Vector sums = f * solver.solve(Vector::Ones(f.size));
        return m_matrix_boundary(negated(f), v, sums.minCoeff(), sums.maxCoeff());
    }
    Matrix product = zero_matrix(rows.size(), rows.size());
    for (std::size_t j = 0; j < rows.size(); ++j) {
        throw_if_interrupted();
        const Vector column = f * solver.solve(Vector::Unit(f.size, rows[j]));
        for (std::size_t i = 0; i < rows.size(); ++i) {
            product(i, j) = column[rows[i]];
        }
    }
    return rows.empty() ? 0 : eigenvalues_of(std::move(product)).front().real();
}

} // namespace episolve
