// Along rows and along columns, it adds up the picture's edges by their distance from a step in the
// depth. The sums peak at 0 if the two line up, and are flat for a picture of another scene.
#include "scene/alignment.h"

enum {
    LINE_SPACING = 5,
    MOST_SHIFT = 7, // pixels: cameras are calibrated to a few, and their edges fray by a few more
    REACH = 2 * MOST_SHIFT,
    STEP_SPAN = 6,    // pixels each way that hold a stereo camera's ramp
    PRIOR_STEPS = 12, // with no edge: a few steps prove nothing
    MANY_STEPS = 200,
    DISPLACEMENTS = 3,
};
// Set by hand, from the peaks of real frames. The least step, in deviations of the noise and in
// widths of a pixel; and the height of a peak that unrelated pictures seldom reach, and that most
// true ones do.
static const float STEP_DEVIATIONS = 4, STEP_PIXELS = 2;
static const float CHANCE_PEAK = 0.05f, CLEAR_PEAK = 0.1f;
static const float CHANCE_MARGIN = 1.7f; // set likewise: times the height that chance gives

// A sensor grows or shrinks the nearer surface, so the two ways that depth can step are kept apart.
struct profile {
    float sums[2 * REACH + 1], count;
};

struct profiles {
    struct profile all[2];
    struct profile displaced[DISPLACEMENTS][2]; // from elsewhere on the line: what chance gives
    struct profile measured[2];                 // on both sides
};

struct line {
    const float *depths; // inverse
    const uint16_t *edges;
    ptrdiff_t depth_step, edge_step, length;
    bool is_row;
};

// Of an edge that crosses the line, at up to 45 degrees from square.
static float strength_at(const struct line *line, ptrdiff_t at) {
    uint16_t edge = line->edges[at * line->edge_step];
    int32_t cosine = edge_byte(edge, 0), sine = edge_byte(edge, 1);
    int32_t across = (line->is_row ? cosine : -cosine) + MAX(sine, -sine) / 2;
    return (float)MAX(across, 0) / EDGE_UNIT;
}

// By how much the inverse depth rises there, beyond the slope around it. Where the nearer surface
// ends in a hole, that is its step.
static inline float step_at(const struct line *line, ptrdiff_t at) {
    const ptrdiff_t next = line->depth_step;
    const float *here = line->depths + at * next;
    float before = here[-2 * next], after = here[2 * next], first = here[-STEP_SPAN * next],
          last = here[STEP_SPAN * next];
    if (before > 0 && after > 0 && first > 0 && last > 0) {
        float step = fabsf(after - before) - fabsf(last - after + before - first) / 2;
        return copysignf(MAX(step, 0), after - before);
    }
    if (*here > 0 && before > 0 && here[next] + after == 0)
        return MIN(last - *here, 0);
    return *here > 0 && after > 0 && here[-next] + before == 0 ? MAX(*here - first, 0) : 0;
}

static void add_to_profile(const struct line *line, ptrdiff_t at, struct profile *profile) {
    for (ptrdiff_t i = -REACH; i <= REACH; i++)
        profile->sums[i + REACH] += strength_at(line, at + i);
    profile->count++;
}

static void add_steps(const struct line *line, const struct depth_map *map,
                      struct profiles *profiles) {
    float noise = STEP_DEVIATIONS * map->noise, per_depth = STEP_PIXELS / map->camera.fx;
    for (ptrdiff_t at = REACH; at < line->length - REACH; at++) {
        float step = step_at(line, at), size = fabsf(step);
        if (size <= noise + per_depth * line->depths[at * line->depth_step] ||
            size <= fabsf(step_at(line, at - 1)) || size < fabsf(step_at(line, at + 1)))
            continue;
        add_to_profile(line, at, &profiles->all[step > 0]);
        for (ptrdiff_t i = 0, span = line->length - REACH - REACH; i < DISPLACEMENTS; i++)
            add_to_profile(line, REACH + (at - REACH + (i + 1) * span / (DISPLACEMENTS + 2)) % span,
                           &profiles->displaced[i][step > 0]);
        if (line->depths[(at - 2) * line->depth_step] > 0 &&
            line->depths[(at + 2) * line->depth_step] > 0)
            add_to_profile(line, at, &profiles->measured[step > 0]);
    }
}

struct peak_place {
    float height, offset;
};

// The height is the mean over the width of a frayed edge, above that of the profile's ends.
static struct peak_place peak_of(const struct profile *profile) {
    const float *sums = profile->sums + REACH;
    float base = 0, height = 0, weights = 1e-9f, moment = 0;
    for (int i = MOST_SHIFT + 1; i <= REACH; i++)
        base += (sums[-i] + sums[i]) / (2 * (REACH - MOST_SHIFT));
    for (int i = -MOST_SHIFT; i <= MOST_SHIFT; i++) {
        float excess = MAX((sums[i - 1] + sums[i] + sums[i + 1]) / 3 - base, 0) /
                       (profile->count + PRIOR_STEPS);
        height = MAX(height, excess);
        weights += excess * excess;
        moment += excess * excess * (float)i;
    }
    return (struct peak_place){height, moment / weights};
}

static float share_of_clear(float height) {
    return (float)clamp((height - CHANCE_PEAK) / (CLEAR_PEAK - CHANCE_PEAK), 0, 1);
}

// Midway between the peaks of the two ways. A shadow or a lost rim moves only one of them, so where
// steps that are measured on both sides show a peak, the shift goes no farther than that.
static float shift_of(const struct profiles *profiles) {
    struct peak_place a = peak_of(&profiles->all[0]), b = peak_of(&profiles->all[1]);
    float shift = share_of_clear(MIN(a.height, b.height)) * (a.offset + b.offset) / 2;
    a = peak_of(&profiles->measured[0]), b = peak_of(&profiles->measured[1]);
    struct peak_place bound = a.height > b.height ? a : b;
    return bound.height > CLEAR_PEAK
               ? (float)clamp(shift, MIN(bound.offset, 0), MAX(bound.offset, 0))
               : shift;
}

// Of the two peaks. A few long edges may meet the steps by chance, so it is lowered as far as this
// frame's own level of chance exceeds the usual one.
static float height_of(const struct profiles *profiles) {
    float height = 0, chance = 0;
    for (int way = 0; way < 2; way++) {
        height += peak_of(&profiles->all[way]).height / 2;
        for (int i = 0; i < DISPLACEMENTS; i++)
            chance += peak_of(&profiles->displaced[i][way]).height / (2 * DISPLACEMENTS);
    }
    float excess = MAX(CHANCE_MARGIN * chance - CHANCE_PEAK, 0);
    return MAX(height - excess, 0);
}

// Of the strongest edge within a few pixels of a place, as the kernels look for one.
static float usual_strength(const struct picture *picture, const struct depth_map *map) {
    enum { SPACING = 7, WIDTH = 5 };
    const float narrower = 0.5f; // the kernels take edges from half as wide an angle
    float sum = 0, count = 1;
    for (int32_t v = 0; v < map->height - WIDTH; v += SPACING) {
        for (int32_t u = 0; u < map->width - WIDTH; u += SPACING) {
            bool is_row = (u + v) % 2;
            struct line line = {.edges = picture->edges + map_index(map, u, v),
                                .edge_step = is_row ? 1 : map->width,
                                .is_row = is_row};
            float strongest = 0;
            for (ptrdiff_t at = 0; at < WIDTH; at++)
                strongest = MAX(strongest, strength_at(&line, at));
            sum += strongest;
            count++;
        }
    }
    return narrower * sum / count;
}

void ds_align_picture(struct picture *picture, const struct depth_map *map) {
    const ptrdiff_t pitch = (ptrdiff_t)map->raw.pitch;
    struct profiles profiles[2] = {0};
    for (int32_t v = 1; v < map->height; v += LINE_SPACING)
        add_steps(&(struct line){raw_pixel(map, 0, v), picture->edges + map_index(map, 0, v), 1, 1,
                                 map->width, true},
                  map, &profiles[0]);
    for (int32_t u = 1; u < map->width; u += LINE_SPACING)
        add_steps(&(struct line){raw_pixel(map, u, 0), picture->edges + u, pitch, map->width,
                                 map->height, false},
                  map, &profiles[1]);
    float product = 1, steps = 0;
    for (int axis = 0; axis < 2; axis++) {
        picture->shift[axis] = shift_of(&profiles[axis]);
        product *= height_of(&profiles[axis]);
        steps += profiles[axis].all[0].count + profiles[axis].all[1].count;
    }
    picture->alignment = share_of_clear(sqrtf(product)); // rows and columns must both line up
    picture->is_misaligned = picture->alignment == 0 && steps > MANY_STEPS;
    picture->usual = usual_strength(picture, map);
}
