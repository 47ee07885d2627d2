// Sampling of reverse-reachable (RR) sets, by frontier searches over the reversed arcs. `RRFilter`
// and `RRSets` in engines/base.py document what is asked and returned.
#pragma once

#include "search.hpp"
#include "tally.hpp"

namespace bim {

// The distribution of the sets' roots, in proportion to payoff.
struct Roots {
    const uint32_t* nodes;     // null where every node may be a root
    const double* cumulative;  // the running sum of their payoffs; null where all are equal
    size_t count;

    uint32_t draw(uint64_t stream, uint64_t run) const {
        const double value = root_draw(stream, run);
        auto at = size_t(int64_t(value * double(int64_t(count))));
        if (cumulative) {
            const double mass = value * cumulative[count - 1];
            at = size_t(std::upper_bound(cumulative, cumulative + count, mass) - cumulative);
        }
        at = std::min(at, count - 1);
        return nodes ? nodes[at] : uint32_t(at);
    }
};

enum Mark : uint8_t { kListed = 1, kSentinel = 2, kCore = 4, kRival = 8 };

// A list of sets, with their members laid end to end.
struct SetList {
    std::vector<uint32_t> sizes, members;

    // Appends a set for each world whose `size` is not 0: a counting sort of the visits.
    void add(const Visit* first, const Visit* last, const uint32_t* size, size_t worlds) {
        size_t next[kWorlds], end = members.size(), stored = sizes.size();
        sizes.resize(stored + worlds);
        for (size_t w = 0; w < worlds; ++w) {
            next[w] = end;
            end += size[w];
            sizes[stored] = size[w];
            stored += size[w] != 0;
        }
        members.resize(end + 1);  // the extra entry absorbs the visits of the other worlds
        for (size_t w = 0; w < worlds; ++w) next[w] = size[w] ? next[w] : end;
        for (; first != last; ++first) {
            const uint32_t w = world_of(*first);
            members[next[w]] = node_of(*first);
            next[w] += size[w] != 0;
        }
        sizes.resize(stored);
        members.resize(end);
    }
};

class RRSets {
public:
    std::vector<uint32_t> alone, holding;
    SetList complete, truncated;
    size_t core_hits = 0, visits = 0;

    RRSets(Search& search, const Terms& terms, const uint8_t* marks, size_t nodes, uint32_t quorum)
        : alone(nodes),
          holding(nodes),
          search_(search),
          terms_(terms),
          marks_(marks),
          quorum_(quorum) {}

    void draw(Runs runs, const Roots& roots) {
        for (size_t done = 0; done < runs.count; done += worlds_) {
            worlds_ = std::min(search_.width(), runs.count - done);
            search_.start(runs.stream, runs.first + done, worlds_);
            for (size_t w = 0; w < worlds_; ++w)
                search_.seed(roots.draw(runs.stream, runs.first + done + w), w);
            explore();
            store();
        }
    }

private:
    static constexpr int64_t kUnmet = INT64_MAX / 2;  // the time of a rival that is not met

    // Searches back from the batch's roots. After a set meets a core node or enough sentinels, the
    // search goes on for the rival's head start, since a rival found by then would beat them.
    void explore() {
        const int64_t horizon = terms_.deadline + terms_.head_start;
        std::fill_n(limit_, worlds_, horizon);
        std::fill_n(rival_at_, worlds_, kUnmet);
        std::fill_n(sentinels_, worlds_, 0);
        met_.clear();
        is_truncated_ = at_core_ = 0;
        search_.run(
            horizon, [&](Visit visit, int64_t time) { return time <= limit_[world_of(visit)]; },
            [&](int64_t time, const Visit* first, const Visit* last) {
                for (; first != last; ++first)
                    if (const uint8_t mark = marks_[node_of(*first)]; mark > kListed)
                        meet(*first, mark, time);
            });
        visits += size_t(search_.end() - search_.begin());
    }

    // Handles a visit to a rival, a core node or a sentinel, which may end that world's search.
    void meet(Visit visit, uint8_t mark, int64_t time) {
        const uint32_t w = world_of(visit);
        const bool counts =
            !terms_.contain && time + terms_.head_start <= limit_[w] && accepts(visit);
        if (mark & kRival) {
            limit_[w] = rival_at_[w] = time;
        } else if (counts) {
            if (mark & kCore) at_core_ |= Mask(1) << w;
            else met_.push_back(visit), ++sentinels_[w];
            if (!(mark & kCore) && sentinels_[w] < quorum_) return;
            is_truncated_ |= Mask(1) << w;
            limit_[w] = time + terms_.head_start;
        }
        if (limit_[w] == time) search_.end_world(w);
    }

    bool accepts(Visit visit) const {
        return search_.world(world_of(visit)).accepts(terms_.accepting(), node_of(visit));
    }

    // Adds the batch's sets to the results. Its loops avoid branches, which would be unpredictable.
    void store() {
        int64_t last[kWorlds];  // the last step whose nodes belong to a complete set
        for (size_t w = 0; w < worlds_; ++w) {
            const bool rival = rival_at_[w] != kUnmet, cut = (is_truncated_ >> w & 1) && !rival;
            const bool core = cut && (at_core_ >> w & 1);
            last[w] = std::min(terms_.deadline, rival_at_[w] - terms_.head_start - 1);
            if (cut || (terms_.contain && !rival)) last[w] = -1;
            core_hits += core;
            sentinels_[w] *= cut && !core;
        }
        if (is_truncated_)
            truncated.add(met_.data(), met_.data() + met_.size(), sentinels_, worlds_);

        if (const auto most = size_t(search_.end() - search_.begin()); listed_.size() < most)
            listed_.resize(2 * most);
        Visit* listed = listed_.data();
        uint32_t size[kWorlds] = {}, *held = holding.data();
        const Visit* reached = search_.begin();
        const uint8_t* marks = marks_;
        const bool all_accept = !terms_.accepting();
        size_t count = 0;
        for (const auto [time, first, end] : search_.levels())
            for (size_t i = first; i < end; ++i) {
                const Visit visit = listed[count] = reached[i];
                const uint32_t belongs =
                    (time <= last[world_of(visit)]) & (all_accept || accepts(visit));
                held[node_of(visit)] += belongs;
                count += belongs & marks[node_of(visit)];
            }
        for (size_t i = 0; i < count; ++i) ++size[world_of(listed[i])];
        size_t several = 0;
        for (size_t i = 0; i < count; ++i) {
            const Visit visit = listed[several] = listed[i];
            const bool single = size[world_of(visit)] == 1;
            alone[node_of(visit)] += single;
            several += !single;
        }
        for (size_t w = 0; w < worlds_; ++w) size[w] *= size[w] > 1;
        if (several) complete.add(listed, listed + several, size, worlds_);
    }

    Search& search_;
    const Terms& terms_;
    const uint8_t* marks_;
    const uint32_t quorum_;
    size_t worlds_ = 0;
    Mask is_truncated_ = 0, at_core_ = 0;
    int64_t limit_[kWorlds], rival_at_[kWorlds];  // by world: how far to search; where the rival is
    uint32_t sentinels_[kWorlds];
    std::vector<Visit> met_, listed_;
};

}  // namespace bim
