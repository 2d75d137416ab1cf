#include "waves/resonance.hpp"

#include <algorithm>
#include <cmath>

namespace beltsim::waves {

Resonance::Resonance(const LocalSpectrum& local, const Electron& electron, double cos_pitch,
                     int direction, double max_group_speed)
    : local_(&local), gamma_(electron.gamma),
      parallel_momentum_(direction * electron.momentum * cos_pitch),
      monotone_(direction < 0 || parallel_momentum_ > gamma_ * max_group_speed) {}

Resonance::Scan Resonance::scan() const {
    std::array<double, max_scan> frequencies{local_->min(), local_->max()};
    Scan samples;
    samples.size = 2;
    const auto insert = [&](double frequency) {
        std::size_t place = samples.size++;
        for (; place > 0 && frequencies[place - 1] > frequency; --place) {
            frequencies[place] = frequencies[place - 1];
        }
        frequencies[place] = frequency;
    };
    if (!monotone_) {
        // The samples next to the ends show a turning point in the first or the last interval.
        for (const double share : {1e-4, 0.08, 0.22, 0.4, 0.58, 0.74, 0.88, 1 - 1e-4}) {
            insert(local_->min() + share * (local_->max() - local_->min()));
        }
        if (const double onset = local_->cone_onset();
            onset > local_->min() && onset < local_->max()) {
            insert(onset);
        }
    }
    for (std::size_t i = 0; i < samples.size; ++i) {
        const double w = frequencies[i];
        const std::array<double, 3> k = local_->wavenumbers(w);
        for (std::size_t edge = 0; edge < k.size(); ++edge) {
            samples.edges[edge][i] = {w, gamma_ * w - parallel_momentum_ * k[edge]};
        }
    }
    return samples;
}

bool Resonance::repeats_an_edge(const Scan& samples, std::size_t edge, std::size_t first,
                                std::size_t last) {
    for (std::size_t other = 0; other < edge; ++other) {
        if (samples.edges[other][first].f == samples.edges[edge][first].f &&
            samples.edges[other][last].f == samples.edges[edge][last].f) {
            return true;
        }
    }
    return false;
}

double Resonance::extreme(const Scan& samples, std::size_t edge, double sense) const {
    const auto& along = samples.edges[edge];
    std::size_t best = 0;
    for (std::size_t i = 1; i < samples.size; ++i) {
        if (sense * along[i].f > sense * along[best].f) {
            best = i;
        }
    }
    if (best == 0 || best + 1 == samples.size) {
        return along[best].f;
    }
    return find_extremum([&](double w) { return harmonic(w, all_edges[edge]); }, along[best - 1],
                         along[best], along[best + 1])
        .f;
}

Resonance::Marks Resonance::marks() const {
    const Scan samples = scan();
    Marks result{};
    for (std::size_t edge = 0; edge < all_edges.size(); ++edge) {
        double* at = &result[edge * marks_per_edge];
        at[0] = samples.edges[edge][0].f;
        at[1] = samples.edges[edge][samples.size - 1].f;
        at[2] = extreme(samples, edge, -1);
        at[3] = extreme(samples, edge, 1);
    }
    return result;
}

double Resonance::mark(std::size_t index) const {
    const std::size_t edge = index / marks_per_edge;
    const std::size_t kind = index % marks_per_edge;
    if (kind < 2) {
        return harmonic(kind == 0 ? local_->min() : local_->max(), all_edges[edge]);
    }
    return extreme(scan(), edge, kind == 2 ? -1 : 1);
}

void Resonance::crossings(int n, std::vector<double>& frequencies) const {
    frequencies.assign({local_->min(), local_->max()});
    const Scan samples = scan();
    // The resonant interval is no wider than k∥v∥, which is small near a mirror point.
    const double tolerance =
        1e-8 * std::min(local_->max() - local_->min(),
                        std::abs(samples.edges[0][samples.size - 1].f / gamma_ - local_->max()));
    for (std::size_t edge = 0; edge < all_edges.size(); ++edge) {
        const auto excess = [&](double w) { return harmonic(w, all_edges[edge]) - n; };
        const auto at = [&](std::size_t i) {
            return Sample{samples.edges[edge][i].x, samples.edges[edge][i].f - n};
        };
        for (std::size_t i = 1; i < samples.size; ++i) {
            const Sample before = at(i - 1);
            const Sample here = at(i);
            if ((before.f < 0) != (here.f < 0)) {
                if (!repeats_an_edge(samples, edge, i - 1, i)) {
                    frequencies.push_back(find_zero(excess, before, here, tolerance));
                }
                continue;
            }
            if (i + 1 == samples.size) {
                continue;
            }
            // A turning point that faces zero may hide two crossings.
            const Sample after = at(i + 1);
            if (here.f * (before.f - here.f) > 0 && here.f * (after.f - here.f) >= 0 &&
                !repeats_an_edge(samples, edge, i - 1, i + 1)) {
                const Sample turn = find_extremum(excess, before, here, after);
                if ((turn.f < 0) != (here.f < 0)) {
                    frequencies.push_back(find_zero(excess, before, turn, tolerance));
                    frequencies.push_back(find_zero(excess, turn, after, tolerance));
                }
            }
        }
    }
    frequencies.push_back(local_->cone_onset());
    std::sort(frequencies.begin(), frequencies.end());
}

} // namespace beltsim::waves
