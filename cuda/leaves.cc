// The leaves are those of a k-d tree with median splits (Bentley, 1975).
#include "leaves.h"

#include <algorithm>

#include "support/watch.h"

namespace dses_cuda {

static Box box_of(const Point *points, size_t count) {
    Box box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (size_t i = 0; i < count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            box.low[axis] = MIN(box.low[axis], points[i].v[axis]);
            box.high[axis] = MAX(box.high[axis], points[i].v[axis]);
        }
    }
    return box;
}

// Splits fall between branches, and within a branch between leaves.
static void arrange(Point *points, size_t count, struct watch *watch) {
    size_t unit = count > BRANCH_POINTS ? BRANCH_POINTS : WARP;
    if (count <= WARP || (unit == BRANCH_POINTS && ds_watch_check(watch)))
        return;
    Box box = box_of(points, count);
    int longest = 0;
    for (int axis = 1; axis < 3; axis++)
        if (box.high[axis] - box.low[axis] > box.high[longest] - box.low[longest])
            longest = axis;
    size_t half = divide_up(count, 2 * unit) * unit;
    std::nth_element(points, points + half, points + count,
                     [=](const Point &a, const Point &b) { return a.v[longest] < b.v[longest]; });
    arrange(points, half, watch);
    arrange(points + half, count - half, watch);
}

static void fill_leaves(LeafStore &store) {
    size_t count = store.points.size();
    store.leaves.resize(divide_up(count, WARP));
    store.branches.resize(divide_up(count, BRANCH_POINTS));
    for (size_t i = 0; i < store.leaves.size() * WARP; i++)
        for (int axis = 0; axis < 3; axis++)
            store.leaves[i / WARP].v[axis][i % WARP] =
                i < count ? store.points[i].v[axis] : INFINITY;
    for (size_t leaf = 0; leaf < store.branches.size() * WARP; leaf++) {
        size_t first = MIN(leaf * WARP, count);
        Box box = box_of(store.points.data() + first, MIN(count - first, WARP));
        for (int axis = 0; axis < 3; axis++) {
            store.branches[leaf / WARP].low[axis][leaf % WARP] = box.low[axis];
            store.branches[leaf / WARP].high[axis][leaf % WARP] = box.high[axis];
        }
    }
}

Leaves upload_leaves(LeafStore &store, const float *points, uint32_t count, Queue &queue,
                     struct watch *watch) {
    store.points.resize(count);
    memcpy(store.points.data(), points, count * sizeof(Point));
    arrange(store.points.data(), count, watch);
    fill_leaves(store);
    return {queue.upload(store.device_leaves, store.leaves.data(), store.leaves.size()),
            queue.upload(store.device_branches, store.branches.data(), store.branches.size()),
            count, static_cast<uint32_t>(store.leaves.size()),
            static_cast<uint32_t>(store.branches.size())};
}

} // namespace dses_cuda
