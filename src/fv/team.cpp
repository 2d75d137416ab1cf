#include "fv/team.hpp"

#include <omp.h>
#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

namespace beltsim::fv::team {
namespace {

/// A helper stays awake this long after its last work: waking takes as long as a small loop.
constexpr std::chrono::microseconds wakeful_time{500};
constexpr std::size_t cache_line = 64;

thread_local bool is_inside = false;

/// Spins until a condition holds, and gives way to any other thread that wants the core.
template <class Condition> void spin_until(const Condition& holds) {
    constexpr int turns_to_yield = 32;
    for (int turn = 1; !holds(); ++turn) {
#if defined(__x86_64__)
        __builtin_ia32_pause();
#endif
        if (turn % turns_to_yield == 0) {
            std::this_thread::yield();
        }
    }
}

/// Under OMP_PROC_BIND the first thread is bound to one place, and a new thread inherits that.
void take_every_place() {
    cpu_set_t cores;
    CPU_ZERO(&cores);
    for (int place = 0; place < omp_get_num_places(); ++place) {
        std::vector<int> own(omp_get_place_num_procs(place));
        omp_get_place_proc_ids(place, own.data());
        for (const int core : own) {
            CPU_SET(core, &cores);
        }
    }
    if (CPU_COUNT(&cores) > 0) {
        sched_setaffinity(0, sizeof(cores), &cores);
    }
}

class Loop {
  public:
    Loop(std::size_t count, std::size_t threads, const std::function<void(std::size_t)>& work)
        : work_(work), runs_(threads) {
        for (std::size_t n = 0; n < threads; ++n) {
            runs_[n].next.store(count * n / threads, std::memory_order_relaxed);
            runs_[n].end = count * (n + 1) / threads;
        }
    }

    /// Takes calls from the thread's own run, and then from the others', until none is left.
    void take_part(std::size_t thread) {
        for (std::size_t n = 0; thread < runs_.size() && n < runs_.size(); ++n) {
            Run& run = runs_[(thread + n) % runs_.size()];
            for (std::size_t call = run.next++; call < run.end; call = run.next++) {
                guard(call, [&] { work_(call); });
            }
        }
    }

    template <class Action> void guard(std::size_t call, const Action& action) {
        try {
            action();
        } catch (...) {
            const std::scoped_lock lock(mutex_);
            if (!error_ || call < failed_call_) {
                error_ = std::current_exception();
                failed_call_ = call;
            }
        }
    }

    void pass_on() const {
        if (error_) {
            std::rethrow_exception(error_);
        }
    }

  private:
    struct alignas(cache_line) Run {
        std::atomic<std::size_t> next;
        std::size_t end = 0;
    };

    const std::function<void(std::size_t)>& work_;
    std::vector<Run> runs_;
    std::mutex mutex_;
    std::exception_ptr error_;
    std::size_t failed_call_ = 0;
};

class Helpers {
  public:
    /// They last as long as the process. A forked child has none of the threads, and starts anew.
    static Helpers& get() {
        static Helpers* helpers = [] {
            pthread_atfork(nullptr, nullptr, [] { helpers = new Helpers; });
            return new Helpers;
        }();
        return *helpers;
    }

    /// False if they serve another thread's loop. Otherwise `withdraw` must follow.
    bool offer(Loop& loop, std::size_t wanted) {
        if (is_taken_.exchange(true)) {
            return false;
        }
        start(wanted);
        loop_ = &loop;
        call();
        return true;
    }

    void withdraw() {
        loop_ = nullptr;
        spin_until([&] { return in_loop_ == 0; });
        is_taken_ = false;
    }

    void post(std::function<void()> task) {
        start(1);
        if (started_ == 0) {
            task();
            return;
        }
        {
            const std::scoped_lock lock(mutex_);
            tasks_.push_back(std::move(task));
            ++waiting_tasks_;
        }
        call();
    }

  private:
    /// Where the system allows no more threads, the work goes on with those that there are.
    void start(std::size_t wanted) {
        if (tried_ >= wanted) {
            return;
        }
        const std::scoped_lock lock(mutex_);
        try {
            while (started_ < wanted) {
                std::thread(&Helpers::serve, this, started_ + 1).detach();
                ++started_;
            }
        } catch (const std::system_error&) {
            wanted = SIZE_MAX;
        }
        tried_ = wanted;
    }

    void call() {
        ++calls_;
        if (sleepers_ > 0) {
            const std::scoped_lock lock(mutex_);
            woken_.notify_all();
        }
    }

    void serve(std::size_t thread) {
        is_inside = true;
        take_every_place();
        for (;;) {
            const std::uint64_t seen = calls_;
            while (thread == 1 && waiting_tasks_ > 0) {
                take_task()();
            }
            ++in_loop_;
            if (Loop* loop = loop_) {
                loop->take_part(thread);
            }
            --in_loop_;
            wait_for_call(seen);
        }
    }

    std::function<void()> take_task() {
        const std::scoped_lock lock(mutex_);
        std::function<void()> task = std::move(tasks_.front());
        tasks_.pop_front();
        --waiting_tasks_;
        return task;
    }

    void wait_for_call(std::uint64_t seen) {
        const auto is_called = [&] { return calls_ != seen; };
        const auto until = std::chrono::steady_clock::now() + wakeful_time;
        spin_until([&] { return is_called() || std::chrono::steady_clock::now() > until; });
        if (!is_called()) {
            std::unique_lock lock(mutex_);
            ++sleepers_;
            woken_.wait(lock, is_called);
            --sleepers_;
        }
    }

    std::atomic<bool> is_taken_ = false;
    std::atomic<Loop*> loop_ = nullptr;
    /// The helpers that may be looking at the loop.
    std::atomic<int> in_loop_ = 0;
    /// Counts the loops and the tasks.
    std::atomic<std::uint64_t> calls_ = 0;
    std::atomic<std::size_t> started_ = 0;
    std::atomic<std::size_t> tried_ = 0;
    std::atomic<int> sleepers_ = 0;
    std::atomic<int> waiting_tasks_ = 0;
    std::mutex mutex_;
    std::condition_variable woken_;
    std::deque<std::function<void()>> tasks_;
};

} // namespace

int size() { return is_inside || omp_in_parallel() != 0 ? 1 : omp_get_max_threads(); }

void share(std::size_t count, const std::function<void(std::size_t)>& work,
           const std::function<void()>& first) {
    const std::size_t threads = std::clamp<std::size_t>(count, 1, size());
    Loop loop(count, threads, work);
    const bool is_shared = threads > 1 && Helpers::get().offer(loop, threads - 1);
    const bool was_inside = std::exchange(is_inside, is_inside || is_shared);
    if (first) {
        loop.guard(count, first);
    }
    loop.take_part(0);
    is_inside = was_inside;
    if (is_shared) {
        Helpers::get().withdraw();
    }
    loop.pass_on();
}

void post(std::function<void()> task) { Helpers::get().post(std::move(task)); }

} // namespace beltsim::fv::team
