#include "base/progress.hpp"

#include "base/interrupt.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace episolve {

Progress::Progress(std::string label)
    : label_(std::move(label)), supervisor_(Supervisor::current()),
      display_(supervisor_ != nullptr ? supervisor_->display_.exchange(nullptr) : nullptr) {
    if (display_ != nullptr) {
        start_ = Clock::now();
        next_update_ = start_ + std::chrono::milliseconds(500);
    }
}

Progress::~Progress() {
    if (shown_) {
        display_->clear();
    }
    if (display_ != nullptr) {
        supervisor_->display_ = display_;
    }
}

void Progress::update(double fraction) {
    if (display_ == nullptr || std::isnan(fraction)) {
        return;
    }
    const std::unique_lock lock(mutex_, std::try_to_lock);
    const auto now = Clock::now();
    if (!lock.owns_lock() || now < next_update_) {
        return;
    }
    next_update_ = now + std::chrono::milliseconds(100);
    shown_ = true;
    const double done = std::clamp(fraction, 0.0, 1.0);
    const double elapsed = std::chrono::duration<double>(now - start_).count();
    display_->show(label_, done, elapsed * (1 - done) / done);
}

} // namespace episolve
