#include "fv/rows.hpp"
#include "fv/team.hpp"

#include <catch2/catch.hpp>
#include <omp.h>
#include <sys/wait.h>
#include <unistd.h>

#include <future>
#include <random>
#include <thread>

using namespace beltsim::fv;

namespace {

class Threads {
  public:
    explicit Threads(int count) { omp_set_num_threads(count); }
    Threads(const Threads&) = delete;
    Threads& operator=(const Threads&) = delete;
    ~Threads() { omp_set_num_threads(usual_); }

  private:
    int usual_ = omp_get_max_threads();
};

bool calls_each_once(std::size_t count) {
    std::vector<std::atomic<int>> calls(count);
    team::share(count, [&](std::size_t n) { ++calls[n]; });
    return std::ranges::all_of(calls, [](const auto& each) { return each == 1; });
}

/// Returns only if two threads are in the loop at once.
void meet() {
    std::atomic<int> arrived = 0;
    team::share(2, [&](std::size_t) {
        for (++arrived; arrived < 2;) {
            std::this_thread::yield();
        }
    });
}

} // namespace

TEST_CASE("a team makes each call once, also from within a loop and from several threads") {
    const Threads threads(GENERATE(1, 2, 5));
    std::mt19937 random(1); // NOLINT(cert-msc51-cpp)
    auto other = std::async(std::launch::async, [] {
        return std::ranges::all_of(std::vector<std::size_t>(500, 9), calls_each_once);
    });
    std::atomic<int> faults = 0;
    for (int round = 0; round < 500; ++round) {
        faults += calls_each_once(random() % 40) ? 0 : 1;
        team::share(3, [&](std::size_t) { faults += calls_each_once(4) ? 0 : 1; });
    }
    CHECK(faults == 0);
    CHECK(other.get());
}

TEST_CASE("a team passes on the exception of the lowest call, after all calls") {
    const Threads threads(GENERATE(1, 3));
    std::atomic<int> calls = 0;
    const auto work = [&](std::size_t n) {
        ++calls;
        if (n % 10 == 7) {
            throw std::runtime_error(std::to_string(n));
        }
    };
    CHECK_THROWS_WITH(team::share(30, work, [] { throw std::runtime_error("first"); }), "7");
    CHECK(calls == 30);
    CHECK_THROWS_WITH(team::share(5, work, [] { throw std::runtime_error("first"); }), "first");
}

TEST_CASE("a loop does not wait for a helper that is on a task, and tasks keep their order") {
    const Threads threads(2);
    std::promise<void> release;
    std::promise<void> done;
    std::vector<int> order;
    team::post([&, released = release.get_future().share()] {
        released.wait();
        order.push_back(1);
    });
    team::post([&] {
        order.push_back(2);
        done.set_value();
    });
    CHECK(calls_each_once(20));
    release.set_value();
    done.get_future().wait();
    CHECK(order == std::vector{1, 2});
}

TEST_CASE("a forked process gets helpers of its own") {
    const Threads threads(2);
    meet();
    const pid_t child = fork();
    if (child == 0) {
        alarm(60);
        meet();
        _exit(0);
    }
    int status = -1;
    waitpid(child, &status, 0);
    CHECK(status == 0);
}

TEST_CASE("ranges cover an array once, from whole cache lines") {
    const Threads threads(3);
    const int count = GENERATE(0, 1, 11999, 12000, 12001, 100003, 1000000);
    std::vector<char> calls(count);
    const int misplaced = sum_ranges(count, [&](Range range) {
        std::for_each(calls.begin() + range.begin, calls.begin() + range.end, [](char& n) { ++n; });
        return range.begin % 16;
    });
    CHECK(misplaced == 0);
    CHECK(std::ranges::count(calls, 1) == count);
}
