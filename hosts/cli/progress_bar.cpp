#include "cli/progress_bar.hpp"

#include "base/text.hpp"

#include <fmt/core.h>

#include <cmath>
#include <cstdio>

#include <unistd.h>

namespace episolve {
namespace {

std::string time_left(double seconds) {
    if (!(seconds < 1e7)) {
        return "";
    }
    if (seconds < 100) {
        return fmt::format("{:.0f} s left", std::ceil(seconds));
    }
    return seconds < 6000 ? fmt::format("{:.0f} min left", seconds / 60)
                          : fmt::format("{:.1f} h left", seconds / 3600);
}

class ProgressBar final : public ProgressDisplay {
    // With these, a line fits 80 columns, and so can be redrawn in place.
    static constexpr std::size_t label_length = 24;
    static constexpr std::size_t bar_length = 25;

    void show(const std::string& label, double fraction, double seconds_left) override {
        const std::string bar(static_cast<std::size_t>(fraction * bar_length), '#');
        const std::string line =
            fmt::format("\r{} [{:<{}}] {:3.0f}% {}\033[K", shortened(label, label_length), bar,
                        bar_length, 100 * fraction, time_left(seconds_left));
        std::fputs(line.c_str(), stderr);
    }
    void clear() override { std::fputs("\r\033[K", stderr); }
};

} // namespace

ProgressDisplay* terminal_progress_bar() {
    static ProgressBar bar;
    return isatty(STDERR_FILENO) != 0 ? &bar : nullptr;
}

} // namespace episolve
