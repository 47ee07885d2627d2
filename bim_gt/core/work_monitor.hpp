// Counts the work of a long loop that runs without the GIL, and lets Ctrl-C or a time limit end it.
#pragma once

#include <nanobind/nanobind.h>

#include <atomic>
#include <chrono>
#include <limits>
#include <stdexcept>

namespace bim {

// A loop calls this object as it works, and the call throws if the loop must stop. Python delivers
// signals to its main thread alone, so other threads watch the flag `stopped` instead.
class WorkMonitor {
public:
    explicit WorkMonitor(const std::atomic<bool>* stopped = nullptr) : stopped_(stopped) {}

    // Sets a time limit, for work that can end early: `late()` is true once it has passed.
    explicit WorkMonitor(double seconds)
        : stopped_(nullptr), seconds_(seconds), late_(seconds <= 0) {}

    // Adds `work`, a rough count of the elementary steps since the last call, and checks if due.
    void operator()(size_t work) {
        if ((work_ += work) > next_check_) check();
    }

    size_t work() const { return work_; }
    bool late() const { return late_; }

private:
    using Clock = std::chrono::steady_clock;
    // More frequent checks respond sooner, but each reads the clock, or takes the GIL for signals.
    static constexpr size_t kBetweenChecks = 1 << 18;
    static constexpr std::chrono::milliseconds kBetweenSignalChecks{50};

    void check() {
        next_check_ = work_ + kBetweenChecks;
        late_ = std::chrono::duration<double>(Clock::now() - began_).count() > seconds_;
        if (stopped_ && stopped_->load()) throw std::runtime_error("the search was stopped");
        if (Clock::now() - last_ < kBetweenSignalChecks) return;
        nanobind::gil_scoped_acquire gil;
        if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
        last_ = Clock::now();
    }

    const std::atomic<bool>* stopped_;
    double seconds_ = std::numeric_limits<double>::infinity();
    bool late_ = false;
    size_t work_ = 0, next_check_ = kBetweenChecks;
    Clock::time_point began_ = Clock::now(), last_ = began_;
};

}  // namespace bim
