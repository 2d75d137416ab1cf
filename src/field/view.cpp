#include "field/view.hpp"

namespace beltsim::field {

Sight carried(const Sight& sight, double l_star) {
    return {sight.weight, l_star, physics::carried(sight.image, sight.l_star, l_star)};
}

View within(View view, double l_star) {
    for (Sight& sight : view) {
        if (sight.l_star > l_star) {
            sight = carried(sight, l_star);
        }
    }
    return view;
}

} // namespace beltsim::field
