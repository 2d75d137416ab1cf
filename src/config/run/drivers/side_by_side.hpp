#pragma once

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <thread>
#include <vector>

namespace beltsim::config {

/// Calls work(0) to work(count − 1) on as many threads as a run may use, and passes on the
/// exception of the first call that has one. The threads end with it, since OpenMP's own would hang
/// a process that Python forks afterwards.
template <class Work> void side_by_side(std::size_t count, const Work& work) {
    std::vector<std::exception_ptr> failures(count);
    std::atomic<std::size_t> next = 0;
    const auto take_turns = [&] {
        for (std::size_t n = next++; n < count; n = next++) {
            try {
                work(n);
            } catch (...) {
                failures[n] = std::current_exception();
            }
        }
    };
    {
        std::vector<std::jthread> helpers;
        while (helpers.size() + 1 < std::min<std::size_t>(count, omp_get_max_threads())) {
            helpers.emplace_back(take_turns);
        }
        take_turns();
    }
    for (const std::exception_ptr& failure : failures) {
        if (failure) {
            std::rethrow_exception(failure);
        }
    }
}

} // namespace beltsim::config
