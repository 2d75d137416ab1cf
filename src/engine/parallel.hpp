#pragma once

#include <omp.h>

#include <cstddef>
#include <exception>

namespace beltsim::engine {

namespace detail {

/// Keeps the exception of the lowest call, so that it does not depend on the threads.
class Failure {
  public:
    template <class Work> void guard(const Work& work, std::size_t n) {
        try {
            work(n);
        } catch (...) {
#pragma omp critical
            if (!error_ || n < call_) {
                error_ = std::current_exception();
                call_ = n;
            }
        }
    }

    void pass_on() const {
        if (error_) {
            std::rethrow_exception(error_);
        }
    }

  private:
    std::exception_ptr error_;
    std::size_t call_ = 0;
};

} // namespace detail

/// Calls first() on the calling thread, and work(0) to work(count − 1) on all threads as they come
/// free. It passes on an exception of any of them. A single call is made outside a parallel region,
/// so that its own loops can use the threads.
template <class First, class Work>
void for_shells_after(const First& first, std::size_t count, const Work& work) {
    if (count == 1) {
        first();
        work(0);
        return;
    }
    detail::Failure failure;
#pragma omp parallel
    {
        if (omp_get_thread_num() == 0) {
            failure.guard([&](std::size_t) { first(); }, count);
        }
#pragma omp for schedule(dynamic) nowait
        for (std::size_t n = 0; n < count; ++n) {
            failure.guard(work, count - 1 - n); // The outer shells cost most.
        }
    }
    failure.pass_on();
}

template <class Work> void for_shells(std::size_t count, const Work& work) {
    for_shells_after([] {}, count, work);
}

/// The same for calls whose neighbours share cache lines: a thread takes a run of them at a time.
template <class Work> void for_ranges(std::size_t count, const Work& work) {
    detail::Failure failure;
#pragma omp parallel for schedule(guided)
    for (std::size_t n = 0; n < count; ++n) {
        failure.guard(work, n);
    }
    failure.pass_on();
}

} // namespace beltsim::engine
