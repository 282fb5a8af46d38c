#include "report/numbers.hpp"

#include "base/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>

namespace episolve::report {
namespace {

bool is_count(double value) { return std::abs(value) < 1e15 && value == std::trunc(value); }

std::string scientific(double value, int digits) {
    std::string text;
    append_rounded(text, value, std::chars_format::scientific, digits - 1);
    return text;
}

/// A finite number after rounding.
struct Decimal {
    /// The power of ten of its first digit.
    int exponent = 0;
    /// Its digits up to the last that is not zero.
    int digits = 1;
};

Decimal decimal_of(double value, int digits) {
    const std::string text = scientific(std::abs(value), digits);
    const std::size_t e = text.find('e');
    const std::size_t last = text.find_last_not_of("0.", e - 1);
    return {std::stoi(text.substr(e + 1)),
            last == std::string::npos ? 1 : std::max(1, static_cast<int>(last))};
}

bool needs_exponent(const Decimal& decimal) {
    return decimal.exponent < -4 || decimal.exponent > 9;
}

std::string with_exponent(double value, int digits) {
    const std::string text = scientific(value, digits);
    const std::size_t e = text.find('e');
    return fmt::format("{}e{}", text.substr(0, e), std::stoi(text.substr(e + 1)));
}

int decimals_of(int digits, const Decimal& decimal) {
    return std::max(0, digits - 1 - decimal.exponent);
}

} // namespace

void append_exact(std::string& out, double value) {
    std::array<char, 32> buffer{};
    char* const last = buffer.data() + buffer.size();
    const auto written = is_count(value)
                             ? std::to_chars(buffer.data(), last, static_cast<std::int64_t>(value))
                             : std::to_chars(buffer.data(), last, value);
    out.append(buffer.data(), written.ptr);
}

void append_rounded(std::string& out, double value, std::chars_format format, int precision) {
    std::array<char, 700> buffer; // the largest double in full, to the smallest's last place
    out.append(buffer.data(),
               std::to_chars(buffer.begin(), buffer.end(), value, format, precision).ptr);
}

std::string rounded(double value, int digits) {
    return rounded_column(std::span(&value, 1), digits).front();
}

std::vector<std::string> rounded_column(std::span<const double> values, int digits,
                                        bool one_notation) {
    std::vector<Decimal> decimals(values.size());
    bool counts = true;
    std::size_t nonzero = 0;
    std::size_t extreme = 0;
    int most_digits = 1;
    int most_decimals = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (std::isfinite(values[i]) && values[i] != 0) {
            decimals[i] = decimal_of(values[i], digits);
            counts = counts && is_count(values[i]) && std::abs(values[i]) < 1e10;
            most_digits = std::max(most_digits, decimals[i].digits);
            ++nonzero;
            if (needs_exponent(decimals[i])) {
                ++extreme;
            } else {
                most_decimals =
                    std::max(most_decimals, decimals_of(decimals[i].digits, decimals[i]));
            }
        }
    }
    const bool all_exponents = !counts && 3 * extreme > (one_notation ? 0 : nonzero);

    std::vector<std::string> texts(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (!std::isfinite(values[i])) {
            continue;
        }
        if (counts || (values[i] == 0 && (all_exponents || most_decimals >= digits))) {
            append_exact(texts[i], values[i]);
        } else if (all_exponents || needs_exponent(decimals[i])) {
            texts[i] = with_exponent(values[i], most_digits);
        } else if (decimals[i].exponent >= digits) {
            const double unit = std::pow(10, decimals[i].exponent + 1 - digits);
            append_exact(texts[i], std::round(values[i] / unit) * unit);
        } else {
            const int places = std::min(most_decimals, decimals_of(digits, decimals[i]));
            append_rounded(texts[i], values[i] + 0.0, std::chars_format::fixed, places);
        }
    }
    return texts;
}

void group_thousands(std::span<std::string> numbers) {
    const auto is_long = [](const std::string& number) {
        const std::size_t whole = std::min(number.size(), number.find_first_of(".e"));
        return whole - (number.starts_with('-') ? 1 : 0) > 4;
    };
    if (std::ranges::any_of(numbers, is_long)) {
        for (std::string& number : numbers) {
            if (number_parts(number).exponent.empty()) {
                number = with_thousands(std::move(number));
            }
        }
    }
}

std::string value_for_readers(const std::string& text) {
    constexpr int most_typed_digits = 13;
    const std::optional<double> number = parse_number(text);
    return number && parse_number(scientific(*number, most_typed_digits)) != number
               ? rounded(*number, 6)
               : text;
}

std::string duration_text(double seconds) {
    if (seconds < 1e-3) {
        return rounded(seconds * 1e6, 2) + " µs";
    }
    return seconds < 1 ? rounded(seconds * 1e3, 2) + " ms" : rounded(seconds, 3) + " s";
}

NumberParts number_parts(std::string_view text) {
    const std::size_t e = text.find('e');
    if (e == std::string_view::npos) {
        return {text, {}};
    }
    return {text.substr(0, e), text.substr(e + 1)};
}

} // namespace episolve::report
