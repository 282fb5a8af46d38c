#include "study/sweep/design.hpp"

#include "numerics/random.hpp"

#include <boost/random/sobol.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace episolve {
namespace {

class GridDesign final : public Design {
public:
    explicit GridDesign(std::vector<GridAxis> axes)
        : axes_(std::move(axes)), repeats_(axes_.size()) {
        for (std::size_t factor = axes_.size(); factor-- > 0;) {
            repeats_[factor] = size_;
            size_ *= axes_[factor].size();
            list_if_short(axes_[factor]);
        }
    }

    [[nodiscard]] std::size_t size() const override { return size_; }

    void fill(std::size_t factor, std::size_t first, std::span<double> values) const override {
        const GridAxis& axis = axes_[factor];
        const std::size_t repeats = repeats_[factor];
        std::size_t index = first / repeats % axis.size();
        std::size_t left = repeats - first % repeats;
        double current = axis[index];
        for (double& value : values) {
            value = current;
            if (--left == 0) {
                index = index + 1 == axis.size() ? 0 : index + 1;
                current = axis[index];
                left = repeats;
            }
        }
    }

private:
    static void list_if_short(GridAxis& axis) {
        if (axis.size() <= 100'000) {
            std::vector<double> values(axis.size());
            for (std::size_t i = 0; i < values.size(); ++i) {
                values[i] = axis[i];
            }
            axis.listed = std::move(values);
        }
    }

    std::vector<GridAxis> axes_;
    /// For how many members in a row each factor keeps its value.
    std::vector<std::size_t> repeats_;
    std::size_t size_ = 1;
};

class ListedDesign final : public Design {
public:
    explicit ListedDesign(std::vector<std::vector<double>> columns)
        : columns_(std::move(columns)) {}

    [[nodiscard]] std::size_t size() const override { return columns_.front().size(); }

    void fill(std::size_t factor, std::size_t first, std::span<double> values) const override {
        std::copy_n(columns_[factor].data() + first, values.size(), values.begin());
    }

private:
    std::vector<std::vector<double>> columns_;
};

class DesignWithDraws final : public Design {
public:
    DesignWithDraws(std::shared_ptr<const Design> design, std::size_t factors,
                    std::vector<std::vector<double>> columns)
        : design_(std::move(design)), factors_(factors), columns_(std::move(columns)) {}

    [[nodiscard]] std::size_t size() const override { return design_->size(); }

    void fill(std::size_t factor, std::size_t first, std::span<double> values) const override {
        if (factor < factors_) {
            design_->fill(factor, first, values);
            return;
        }
        const std::vector<double>& column = columns_[factor - factors_];
        for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] = column[(first + i) % column.size()];
        }
    }

private:
    std::shared_ptr<const Design> design_;
    std::size_t factors_;
    std::vector<std::vector<double>> columns_;
};

/// Where `index` goes in a shuffle of 0 to size - 1, found without making the shuffle. A Feistel
/// network permutes the numbers of as many bits, and is applied until one is in range (Black and
/// Rogaway, 2002).
std::uint64_t shuffled(std::uint64_t index, std::uint64_t size, std::uint64_t key) {
    constexpr std::uint64_t rounds = 6;
    // Halves of fewer bits would mix poorly.
    const auto half = std::max(3U, (static_cast<unsigned>(std::bit_width(size - 1)) + 1) / 2);
    const std::uint64_t mask = (std::uint64_t{1} << half) - 1;
    do {
        std::uint64_t left = index >> half;
        std::uint64_t right = index & mask;
        for (std::uint64_t round = 0; round < rounds; ++round) {
            left = std::exchange(right, left ^ (random_bits(key, right * rounds + round) & mask));
        }
        index = left << half | right;
    } while (index >= size);
    return index;
}

class SampledDesign final : public Design {
public:
    SampledDesign(std::vector<Distribution> factors, std::size_t samples, Sampling sampling,
                  std::uint64_t seed)
        : factors_(std::move(factors)), samples_(samples), sampling_(sampling),
          key_(random_bits(seed, 0)) {
        if (sampling == Sampling::sobol && !factors_.empty()) {
            find_directions();
        }
    }

    [[nodiscard]] std::size_t size() const override { return samples_; }

    void fill(std::size_t factor, std::size_t first, std::span<double> values) const override {
        const std::uint64_t stream = random_bits(key_, factor);
        if (sampling_ == Sampling::sobol) {
            fill_sobol(&directions_[factor * index_bits], stream, first, values);
        } else {
            for (std::size_t i = 0; i < values.size(); ++i) {
                values[i] = unit_fraction(random_bits(stream, first + i));
            }
        }
        if (sampling_ == Sampling::latin_hypercube) {
            stratify(random_bits(stream, samples_), first, values);
        }
        factors_[factor % factors_.size()](values);
    }

private:
    static constexpr std::size_t index_bits = 32;

    /// Moves each fraction into its member's own interval.
    void stratify(std::uint64_t key, std::size_t first, std::span<double> fractions) const {
        constexpr double below_one = 1 - 0x1p-53;
        for (std::size_t i = 0; i < fractions.size(); ++i) {
            const auto interval = static_cast<double>(shuffled(first + i, samples_, key));
            fractions[i] =
                std::min((interval + fractions[i]) / static_cast<double>(samples_), below_one);
        }
    }

    // Boost gives whole points, and we want one coordinate of many. In Gray-code order, point
    // 2^(b+1) - 1 is direction number b itself; Boost leaves out point 0 and counts from the next.
    void find_directions() {
        const std::size_t dimensions = 2 * factors_.size();
        boost::random::sobol points(dimensions);
        directions_.resize(dimensions * index_bits);
        for (std::size_t bit = 0; bit < index_bits; ++bit) {
            points.seed((std::uint64_t{2} << bit) - 2);
            for (std::size_t dimension = 0; dimension < dimensions; ++dimension) {
                directions_[dimension * index_bits + bit] = points();
            }
        }
    }

    static void fill_sobol(const std::uint64_t* directions, std::uint64_t shift, std::size_t first,
                           std::span<double> values) {
        std::uint64_t bits = shift;
        for (std::size_t gray = first ^ (first >> 1U); gray != 0; gray &= gray - 1) {
            bits ^= directions[std::countr_zero(gray)];
        }
        for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] = unit_fraction(bits);
            bits ^= directions[std::countr_one(first + i)];
        }
    }

    std::vector<Distribution> factors_;
    std::size_t samples_;
    Sampling sampling_;
    std::uint64_t key_;
    std::vector<std::uint64_t> directions_;
};

} // namespace

double GridAxis::operator[](std::size_t index) const {
    if (!listed.empty()) {
        return listed[index];
    }
    if (index == 0 || index + 1 == points) {
        return index == 0 ? from : to;
    }
    // The extra digits make 0.2 to 0.6 in five points pass through 0.3, not 0.30000000000000004.
    const long double part = static_cast<long double>(index) / static_cast<long double>(points - 1);
    const long double start = from;
    return static_cast<double>(log ? start * std::pow(to / start, part)
                                   : start + (to - start) * part);
}

std::shared_ptr<const Design> grid_design(std::vector<GridAxis> axes) {
    return std::make_shared<GridDesign>(std::move(axes));
}

std::shared_ptr<const Design> listed_design(std::vector<std::vector<double>> columns) {
    return std::make_shared<ListedDesign>(std::move(columns));
}

std::shared_ptr<const Design> sampled_design(std::vector<Distribution> factors, std::size_t samples,
                                             Sampling sampling, std::uint64_t seed) {
    return std::make_shared<SampledDesign>(std::move(factors), samples, sampling, seed);
}

std::shared_ptr<const Design> design_with_draws(std::shared_ptr<const Design> design,
                                                std::size_t factors,
                                                std::vector<std::vector<double>> columns) {
    return std::make_shared<DesignWithDraws>(std::move(design), factors, std::move(columns));
}

} // namespace episolve
