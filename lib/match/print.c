#include "match/print.h"

#include "scene/picture.h"

enum { CHUNK = 64 };
// Set by hand, wide enough for the shading in a scanned mesh's colours. Colours
// differ if their chromas, or the roots of their brightness, are this far apart; and prints differ
// if that holds on this share of the surface.
static const double OTHER_CHROMA = 0.3, OTHER_BRIGHTNESS = 0.2, OTHER_SHARE = 0.02;

static double byte_gap(uint32_t a, uint32_t b, int byte) {
    return (double)(a >> 8 * byte & 255) - (double)(b >> 8 * byte & 255);
}

static bool colors_differ(uint32_t a, uint32_t b) {
    return square(byte_gap(a, b, 0)) + square(byte_gap(a, b, 1)) >
               square(OTHER_CHROMA * CHROMA_UNIT) ||
           fabs(byte_gap(a, b, 2)) > OTHER_BRIGHTNESS * 255;
}

// Of the CHUNK points from `first`, after a motion.
static void codes_after(const struct print *print, const struct pose32 *motion, size_t first,
                        const struct kernels *kernels, uint32_t *codes) {
    const struct symmetry_group *group = &print->group;
    struct point moved[CHUNK];
    struct color colors[CHUNK];
    for (size_t i = 0; i < CHUNK; i++)
        moved[i] = pose32_apply(motion, print->points[first + i]);
    ds_colors_at(group->model, group->tree, group->solid, moved, CHUNK, kernels, colors);
    for (size_t i = 0; i < CHUNK; i++)
        codes[i] = color_code(colors[i].v[0], colors[i].v[1], colors[i].v[2]);
}

bool ds_keeps_print(const struct print *print, const struct pose32 *motion,
                    const struct kernels *kernels) {
    const size_t allowed = (size_t)(OTHER_SHARE * PRINT_POINTS);
    size_t differing = 0;
    for (size_t first = 0; first < PRINT_POINTS && differing <= allowed; first += CHUNK) {
        uint32_t codes[CHUNK];
        codes_after(print, motion, first, kernels, codes);
        for (size_t i = 0; i < CHUNK; i++)
            differing += colors_differ(codes[i], print->codes[first + i]);
    }
    return differing <= allowed;
}

struct print_order {
    const struct views *views;
    const uint32_t *const *colors;
    const struct symmetry_group *shape;
};

static const void *build_print(const void *argument, struct arena *keep,
                               const struct runtime *runtime) {
    const struct print_order *order = argument;
    struct print *print = memset(ARENA_NEW(keep, struct print, 1), 0, sizeof *print);
    memcpy(print->colors, order->colors, sizeof print->colors);
    print->group = *order->shape;
    for (size_t i = 0; i < PRINT_POINTS; i++) {
        size_t view = scramble(2 * i) % VIEW_COUNT, index = scramble(2 * i + 1) % SURFACE_POINTS;
        print->points[i] = view_at(order->views, view)->surface[index].at;
        print->codes[i] = order->colors[view][index];
    }
    ds_chroma_histogram(print->codes, PRINT_POINTS, 1, print->histogram);
    const struct pose32 identity = {.rotation = {[0] = 1, [4] = 1, [8] = 1}};
    for (size_t first = 0; first < PRINT_POINTS; first += CHUNK) // a motion is tested without blur
        codes_after(print, &identity, first, runtime->kernels, print->codes + first);
    for (size_t i = 0; i < print->group.count; i++) {
        if (ds_keeps_print(print, &print->group.motions[i], runtime->kernels))
            continue;
        for (size_t grade = 0; grade < RESIDUAL_GRADES; grade++)
            print->group.residuals[i][grade] = INFINITY;
    }
    return print;
}

const struct print *ds_model_print(struct model *model, const struct views *views,
                                   const struct symmetry_group *shape,
                                   const struct runtime *runtime) {
    struct print_order order = {views, ds_model_view_colors(model, views, runtime), shape};
    if (!order.colors)
        return NULL;
    return ds_cache_part(&model->cache, (struct part_key){.build = build_print}, &order, runtime);
}
