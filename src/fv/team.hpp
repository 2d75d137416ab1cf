#pragma once

#include <cstddef>
#include <functional>

/// The threads that share loops: the caller, and helpers up to OpenMP's number of threads.
///
/// Unlike OpenMP's own, a loop never waits for a helper that has not begun on it. So a helper may
/// be away, on a task or because another job has its core, and the rest lose nothing by it.
namespace beltsim::fv::team {

/// The threads that a loop from this thread would have. Within a loop or a task it is one.
[[nodiscard]] int size();

/// Calls first(), if there is one, on the calling thread, and work(0) to work(count − 1) on all.
/// Each thread starts on a run of its own, so neighbours mostly share a core, as do equal calls of
/// one loop and the next. A single call is made outside any loop, so that its own can be shared.
///
/// It passes on the exception of the lowest call that has one, or else that of first().
void share(std::size_t count, const std::function<void(std::size_t)>& work,
           const std::function<void()>& first = {});

/// Has one helper, always the same, do a task between loops. Tasks are done in their order, and
/// must not throw. If no helper can be started, the caller does it at once.
void post(std::function<void()> task);

} // namespace beltsim::fv::team
