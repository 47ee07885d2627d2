// Counts of the live arcs that have arrived at each node, for rules under which one is not enough.
#pragma once

#include <algorithm>
#include <vector>

#include "search.hpp"

namespace bim {

class Heard {
public:
    // Returns how many worlds a batch may hold, so that the counts stay within their memory.
    static size_t widest(size_t nodes) { return std::max(kMaxCounts / nodes, size_t(1)); }

    // Begins a batch. It clears only the counts that the last batch used.
    void start(size_t nodes, size_t worlds) {
        for (const size_t at : used_) counts_[at] = 0;
        used_.clear();
        if (counts_.size() < nodes * worlds) counts_.resize(nodes * worlds);
        worlds_ = worlds;
    }

    // Records the arrival of one arc, and returns whether `need` of them have now arrived.
    bool completes(Visit visit, int64_t need) {
        const size_t at = node_of(visit) * worlds_ + world_of(visit);
        if (!counts_[at]) used_.push_back(uint32_t(at));
        return ++counts_[at] >= need;
    }

private:
    static constexpr size_t kMaxCounts = 1 << 24;  // 64 MiB for each thread

    std::vector<uint32_t> counts_, used_;
    size_t worlds_ = 0;
};

}  // namespace bim
