#include "judge/table.h"

#include "geometry/ransac.h"

enum { ASKED = 4096, MOST_COUNTED = 1 << 16 };
// These are set by hand. A table spreads this far, in diameters, even along its narrower axis. It
// hides the face that lies on it, so at most this share of the conforming points is in its plane.
static const double LEAST_SPREAD = 0.15, MOST_CONFORMING = 0.05;

static struct point place_of(const struct measured_scan *scan, size_t index) {
    return point_of(placed_point(scan, index));
}

// Each seed is the plane through three of the points.
static struct slab fullest_plane(const struct inspection_rule *rule, struct outliers outliers,
                                 const struct measured_scan *scan, struct arena *scratch) {
    struct point *points = ARENA_NEW(scratch, struct point, RANSAC_POINTS);
    size_t count = 0;
    for (size_t k = 0; k < MIN(outliers.count, ASKED) && count < RANSAC_POINTS; k++) {
        const struct outlier *own = &outliers.items[scramble(k) % outliers.count];
        points[count] = place_of(scan, own->point);
        count += own->on_surface && !own->parallel && scan->deviations[own->point].distance > 0;
    }
    struct slab seeds[RANSAC_SEEDS];
    size_t seed_count = MIN(count / 3, RANSAC_SEEDS);
    float thickness =
        (float)((rule->limits.high - rule->limits.low) / 2 + 4 * rule->sampling.noise);
    for (size_t i = 0; i < seed_count; i++) {
        const struct point *p = points + 3 * i;
        struct vec normal = vec_cross(vec_of(point_sub(p[1], p[0])), vec_of(point_sub(p[2], p[0])));
        seeds[i] = (struct slab){p[0], point_of(vec_unit(normal)), thickness, 0};
    }
    return ds_fullest_slab(seeds, seed_count, points, count,
                           LEAST_SPREAD * rule->nominal->diameter);
}

static bool rests_on(const struct nominal *nominal, const struct slab *plane) {
    const struct cloud *points =
        nominal->surface ? &nominal->surface->cloud : &nominal->mesh->vertices;
    float low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < points->count; i++) {
        low = fminf(low, slab_height(plane, points->points[i]));
        high = fmaxf(high, slab_height(plane, points->points[i]));
    }
    return MIN(fabsf(low), fabsf(high)) < plane->thickness;
}

enum reach { NOWHERE, AROUND_PART, UNDER_PART };

// A plane is a table if it is largely a fixture already, or if the model rests on it. Where the
// scan shows the part's own face in that plane, a hole that was not drilled lies in it too.
static enum reach table_reach(const struct inspection_rule *rule, const struct measured_scan *scan,
                              const struct slab *plane) {
    double conforming = 0, conforming_in = 0, left_out_in = 0, others_in = 0;
    size_t stride = divide_up(scan->count, MOST_COUNTED);
    for (size_t i = 0; i < scan->count; i += 1 + scramble(i) % (2 * stride - 1)) {
        bool in_plane = slab_holds(plane, place_of(scan, i)),
             conforms = !excess_over(rule->limits, scan->deviations[i].distance);
        conforming += conforms;
        conforming_in += in_plane && conforms;
        left_out_in += in_plane && scan->labels[i] == DSES_LABEL_LEFT_OUT;
        others_in += in_plane && !conforms && scan->labels[i] != DSES_LABEL_LEFT_OUT;
    }
    if (conforming_in > MOST_CONFORMING * conforming)
        return left_out_in > others_in / 2 ? AROUND_PART : NOWHERE;
    return left_out_in > others_in / 2 || (isnan(rule->reach) && rests_on(rule->nominal, plane))
               ? UNDER_PART
               : NOWHERE;
}

size_t ds_leave_out_table(const struct inspection_rule *rule, struct outliers outliers,
                          struct measured_scan *scan, const struct runtime *runtime) {
    struct slab plane = fullest_plane(rule, outliers, scan, runtime->scratch);
    struct box part = box_grown(rule->nominal->box, plane.thickness);
    size_t left_out = 0;
    enum reach reach = plane.count ? table_reach(rule, scan, &plane) : NOWHERE;
    if (reach == NOWHERE)
        return 0;
    for (const struct outlier *own = outliers.items; own < outliers.items + outliers.count; own++) {
        if (scan->labels[own->point] == DSES_LABEL_LEFT_OUT ||
            scan->deviations[own->point].distance < 0 ||
            !slab_holds(&plane, place_of(scan, own->point)) ||
            (reach == AROUND_PART && box_contains(&part, place_of(scan, own->point))))
            continue;
        scan->labels[own->point] = DSES_LABEL_LEFT_OUT;
        left_out++;
    }
    return left_out;
}
