// The Python bindings of the native engine. engines/base.py documents what each method returns.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <memory>
#include <mutex>
#include <optional>

#include "core/arrays.hpp"
#include "dominators.hpp"
#include "forward.hpp"
#include "path_pairs.hpp"
#include "shortest_paths.hpp"

namespace bim {
namespace {

template <class T>
using Table = nb::ndarray<T, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

template <class T>
const T* or_null(const In<T>& array) {
    return array.size() ? array.data() : nullptr;
}

// One engine's terms, and its flag for stopping. They are kept apart from the Sampler, which is
// cached on its table, outlives the engine and may serve other engines at the same time.
struct Query {
    Terms terms;
    std::atomic<bool> stopped{false};

    Query(int64_t deadline, int64_t head_start, In<uint32_t> rivals, bool contain,
          In<uint32_t> accept, In<uint32_t> need)
        : terms{deadline, head_start,        to_vector(rivals),
                contain,  to_vector(accept), to_vector(need)} {}
};

// Returns the instruction sets that this processor can run, best first, each with its loops.
std::vector<std::pair<std::string, const Stages*>> available() {
    std::vector<std::pair<std::string, const Stages*>> sets;
#if defined(BIM_X86)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
        __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt")) {
        if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
            __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512cd"))
            sets.push_back({"avx512", &avx512});
        sets.push_back({"avx2", &avx2});
    }
#endif
    sets.push_back({"portable", &portable});
    return sets;
}

std::vector<std::string> instruction_sets() {
    std::vector<std::string> names;
    for (const auto& set : available()) names.push_back(set.first);
    return names;
}

Stages stages_for(const std::string& instruction_set) {
    for (const auto& [name, stages] : available())
        if (name == instruction_set) return *stages;
    throw std::invalid_argument("this processor cannot run " + instruction_set);
}

// Samples cascades, RR sets and paths from one table of arcs. Many threads may use it at once: each
// call borrows a Workspace of its own.
class Sampler {
public:
    Sampler(In<uint32_t> offsets, In<uint32_t> heads, In<uint8_t> top_byte_limit,
            In<uint32_t> scale, In<uint32_t> row, In<uint32_t> row_start, In<uint32_t> steps,
            In<uint32_t> cumulative, In<uint32_t> interval_start, In<uint32_t> sender,
            In<uint32_t> period_row, bool backward, int32_t same_delay, In<uint32_t> efficacy,
            In<uint32_t> immunity, const std::string& instruction_set)
        : held_{offsets,    heads,          scale,  row,        row_start, steps,
                cumulative, interval_start, sender, period_row, efficacy,  immunity},
          top_byte_limit_(top_byte_limit),
          arrivals_{offsets.size() - 1,
                    offsets.data(),
                    heads.data(),
                    top_byte_limit.data(),
                    scale.data(),
                    row.data(),
                    row_start.data(),
                    steps.data(),
                    cumulative.data(),
                    or_null(interval_start),
                    or_null(sender),
                    period_row.data(),
                    backward,
                    same_delay,
                    0,
                    or_null(efficacy),
                    or_null(immunity)},
          stages_(stages_for(instruction_set)) {
        if (top_byte_limit.size() < heads.size() + 64)
            throw std::invalid_argument("top_byte_limit lacks padding");
        for (size_t i = 0; i < steps.size(); ++i)
            if (const auto delay = int32_t(steps(i)); delay != kNever)
                arrivals_.longest_delay = std::max(arrivals_.longest_delay, delay);
    }

    nb::tuple cascades(const Query& query, uint64_t stream, uint64_t first, size_t count,
                       In<uint32_t> seeds, In<double> payoff, In<int64_t> checkpoints,
                       size_t tracked) const {
        Tally tally(count, arrivals_.nodes, payoff.data(), query.terms.contain ? kSaved : kOurs,
                    to_vector(checkpoints), tracked);
        without_gil(query, [&](Workspace& workspace) {
            bim::cascades(workspace, {stream, first, count}, to_vector(seeds), query.terms, tally);
        });
        std::vector<int64_t> times;
        std::vector<double> arrived;
        for (const auto& [time, sides] : tally.by_time) {
            times.push_back(time);
            arrived.insert(arrived.end(), sides.begin(), sides.end());
        }
        return nb::make_tuple(to_numpy(std::move(tally.totals)), to_numpy(std::move(tally.reached)),
                              to_numpy(std::move(times)), to_numpy(std::move(arrived)),
                              to_numpy(std::move(tally.paths)));
    }

    nb::tuple rr_sets(const Query& query, uint64_t stream, uint64_t first, size_t count,
                      In<uint32_t> roots, In<double> cumulative, In<uint8_t> marks,
                      uint32_t quorum) const {
        std::optional<RRSets> sets;
        without_gil(query, [&](Workspace& workspace) {
            sets.emplace(workspace.search, query.terms, marks.data(), arrivals_.nodes, quorum);
            sets->draw({stream, first, count}, roots_among(roots, cumulative));
            for (SetList* kept :
                 {&sets->complete, &sets->truncated})  // a sample keeps these for long
                kept->sizes.shrink_to_fit(), kept->members.shrink_to_fit();
        });
        auto array = [](std::vector<uint32_t>& list) { return to_numpy(std::move(list)); };
        return nb::make_tuple(array(sets->alone), array(sets->holding), array(sets->complete.sizes),
                              array(sets->complete.members), array(sets->truncated.sizes),
                              array(sets->truncated.members), sets->core_hits, sets->visits);
    }

    nb::tuple shortest_paths(const Query& query, uint64_t stream, uint64_t first, size_t count,
                             In<uint32_t> roots, In<double> cumulative, In<uint32_t> sources,
                             size_t per_world) const {
        std::optional<ShortestPaths> paths;
        without_gil(query, [&](Workspace& workspace) {
            paths.emplace(workspace.search, to_vector(sources), query.terms.deadline);
            const Roots among = roots_among(roots, cumulative);
            if (arrivals_.backward) paths->draw({stream, first, count}, among);
            else paths->draw_forward({stream, first, count}, among, per_world);
        });
        return nb::make_tuple(to_numpy(std::move(paths->found.sizes)),
                              to_numpy(std::move(paths->found.members)),
                              to_numpy(std::move(paths->world_of_path)), paths->visits);
    }

    nb::tuple path_pairs(const Query& query, uint64_t stream, uint64_t first, size_t count,
                         In<uint32_t> roots, In<double> cumulative, In<uint32_t> sources,
                         In<int64_t> weight, In<int64_t> weight_again) const {
        PathPairs pairs(arrivals_, to_vector(sources), query.terms.deadline, weight.data(),
                        weight_again.data());
        without_gil(query, [&](Workspace& workspace) {
            pairs.draw({stream, first, count}, roots_among(roots, cumulative), workspace.monitor);
        });
        return nb::make_tuple(to_numpy(std::move(pairs.sizes)), to_numpy(std::move(pairs.members)),
                              pairs.visits);
    }

    DominatorSample blocking_sample(const Query& query, uint64_t stream, uint64_t first,
                                    size_t count, In<uint32_t> sources, In<double> payoff,
                                    size_t max_arcs) const {
        nb::gil_scoped_release released;
        WorkMonitor monitor;
        return DominatorSample(arrivals_, {stream, first, count}, to_vector(sources), payoff.data(),
                               query.terms.deadline, max_arcs, monitor);
    }

    auto gains(const Query& query, uint64_t stream, Table<int32_t> times, Table<bool> open,
               Table<int32_t> missing, In<double> payoff, int64_t horizon, bool timed,
               In<uint32_t> nodes, size_t per_set, bool keep) const {
        const Worlds worlds{{stream, 0, times.shape(1)},
                            times.data(),
                            open.data(),
                            missing.data(),
                            payoff.data(),
                            horizon,
                            timed};
        std::vector<double> result(nodes.size() / per_set);
        without_gil(query, [&](Workspace& workspace) {
            std::vector<uint32_t> seeds;
            for (size_t i = 0; i < result.size(); ++i) {
                seeds.assign(nodes.data() + i * per_set, nodes.data() + (i + 1) * per_set);
                result[i] = gain(workspace, worlds, seeds, keep, query.terms);
            }
        });
        return to_numpy(std::move(result));
    }

private:
    // Returns the distribution of roots over these nodes, or over all if there are none.
    Roots roots_among(const In<uint32_t>& nodes, const In<double>& cumulative) const {
        return {or_null(nodes), or_null(cumulative), nodes.size() ? nodes.size() : arrivals_.nodes};
    }

    // Calls `work(workspace)` with the GIL released.
    template <class Work>
    void without_gil(const Query& query, Work work) const {
        nb::gil_scoped_release released;
        // If `work` throws, its workspace is left inconsistent, and is not returned to `idle_`.
        std::unique_ptr<Workspace> workspace;
        if (std::lock_guard lock(mutex_); !idle_.empty()) {
            workspace = std::move(idle_.back());
            idle_.pop_back();
        }
        if (!workspace) workspace = std::make_unique<Workspace>(arrivals_, stages_);
        workspace->monitor = WorkMonitor(&query.stopped);
        workspace->search.reset_statistics();
        workspace->rival.reset_statistics();
        work(*workspace);
        std::lock_guard lock(mutex_);
        idle_.push_back(std::move(workspace));
    }

    // Keeps alive the arrays that arrivals_ points into.
    std::vector<In<uint32_t>> held_;
    In<uint8_t> top_byte_limit_;
    Arrivals arrivals_;
    Stages stages_;
    mutable std::mutex mutex_;
    mutable std::vector<std::unique_ptr<Workspace>> idle_;
};

}  // namespace

void bind_engine(nb::module_& module) {
    module.def("instruction_sets", instruction_sets);
    nb::class_<Query>(module, "Query")
        .def(nb::init<int64_t, int64_t, In<uint32_t>, bool, In<uint32_t>, In<uint32_t>>())
        .def("keep_worlds", [](Query& query) { query.terms.keeps_worlds = true; })
        .def("stop", [](Query& query) { query.stopped = true; });
    nb::class_<Sampler>(module, "Sampler")
        .def(nb::init<In<uint32_t>, In<uint32_t>, In<uint8_t>, In<uint32_t>, In<uint32_t>,
                      In<uint32_t>, In<uint32_t>, In<uint32_t>, In<uint32_t>, In<uint32_t>,
                      In<uint32_t>, bool, int32_t, In<uint32_t>, In<uint32_t>,
                      const std::string&>())
        .def("cascades", &Sampler::cascades)
        .def("rr_sets", &Sampler::rr_sets)
        .def("shortest_paths", &Sampler::shortest_paths)
        .def("path_pairs", &Sampler::path_pairs)
        .def("blocking_sample", &Sampler::blocking_sample)
        .def("gains", &Sampler::gains);
    nb::class_<DominatorSample>(module, "DominatorSample")
        .def_ro("spread", &DominatorSample::spread)
        .def_ro("runs", &DominatorSample::runs)
        .def_ro("work", &DominatorSample::work)
        .def("nodes",
             [](const DominatorSample& sample) { return to_numpy(std::vector(sample.nodes)); })
        .def("gains",
             [](const DominatorSample& sample) { return to_numpy(std::vector(sample.gains)); })
        .def("block", [](DominatorSample& sample, In<uint32_t> indices) {
            nb::gil_scoped_release released;
            WorkMonitor monitor;
            sample.block(to_vector(indices), monitor);
        });
}

}  // namespace bim
