// Numbers as text, exact for programs and rounded for readers.
#pragma once

#include <charconv>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace episolve::report {

/// Appends the shortest text that reads back as the finite `value`. Counts have no exponent.
void append_exact(std::string& out, double value);

/// As printf's f, e and g would write it. Figures hold many numbers, and fmt 9 rounds them slowly.
void append_rounded(std::string& out, double value, std::chars_format format, int precision);

/// "0.25", "1.5e-7": at most `digits` significant digits, and no trailing zeros.
std::string rounded(double value, int digits);

/// One column of a table, rounded alike so that its digits line up. What is missing is empty.
/// With `one_notation`, all get an exponent if any needs one.
std::vector<std::string> rounded_column(std::span<const double> values, int digits,
                                        bool one_notation = false);

/// Puts commas between the thousands of them all, if any has five digits or more.
void group_thousands(std::span<std::string> numbers);

/// A value as its user wrote it, or to 6 digits if it is a computed one, such as an estimate.
std::string value_for_readers(const std::string& text);

/// "340 µs", "1.2 s".
std::string duration_text(double seconds);

/// "1.5e-7" as "1.5" and "-7". The exponent is empty where there is none.
struct NumberParts {
    std::string_view mantissa, exponent;
};
NumberParts number_parts(std::string_view text);

} // namespace episolve::report
