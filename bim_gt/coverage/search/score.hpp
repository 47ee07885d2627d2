// The function that greedy and local search maximize, given the weight covered in each stratum.
#pragma once

#include <algorithm>
#include <vector>

namespace bim {

// A weighted sum, minus a quadratic penalty for each of some other weighted sums that is under its
// target. The score is concave and increasing, so marginal gains only fall as a plan grows.
class Score {
public:
    // `rows` holds the weights of the penalized sums, by target and then stratum.
    Score(std::vector<double> linear, const double* rows, std::vector<double> targets)
        : linear_(std::move(linear)), targets_(std::move(targets)), covered_(linear_.size()) {
        for (size_t row = 0; row < targets_.size(); ++row) {
            terms_.emplace_back();
            for (size_t c = 0; c < linear_.size(); ++c)
                if (const double weight = rows[row * linear_.size() + c]; weight != 0)
                    terms_.back().push_back({c, weight});
        }
        short_ = targets_;
    }

    const std::vector<double>& covered() const { return covered_; }
    bool is_plain() const { return linear_.size() == 1 && targets_.empty(); }

    double value() const {
        double sum = weighted(covered_.data());
        for (const double shortfall : short_) sum -= squared(shortfall);
        return sum;
    }

    // Returns the score gained by adding these amounts (`sign` is 1), or lost by removing them
    // (-1).
    double change(const double* amounts, double sign) const {
        double sum = weighted(amounts);
        for (size_t row = 0; row < short_.size(); ++row) {
            if (short_[row] <= 0 && sign > 0) continue;
            sum +=
                sign * (squared(short_[row]) - squared(short_[row] - sign * along(row, amounts)));
        }
        return sum;
    }

    // Adds these amounts to what is covered (`sign` is 1), or removes them (-1).
    void move(const double* amounts, double sign) {
        for (size_t c = 0; c < covered_.size(); ++c) covered_[c] += sign * amounts[c];
        for (size_t row = 0; row < short_.size(); ++row)
            short_[row] = targets_[row] - along(row, covered_.data());
    }

private:
    static double squared(double shortfall) { return shortfall > 0 ? shortfall * shortfall : 0; }

    double weighted(const double* amounts) const {
        double sum = 0;
        for (size_t c = 0; c < linear_.size(); ++c) sum += linear_[c] * amounts[c];
        return sum;
    }

    double along(size_t row, const double* amounts) const {
        double sum = 0;
        for (const auto& [c, weight] : terms_[row]) sum += weight * amounts[c];
        return sum;
    }

    std::vector<double> linear_, targets_, covered_, short_;
    std::vector<std::vector<std::pair<size_t, double>>> terms_;
};

}  // namespace bim
