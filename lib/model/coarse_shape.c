#include "model/coarse_shape.h"

enum { POINTS = 2 * VIEW_COUNT };
static const float SAME_NORMAL = 0.98f, FACING = 0.95f, ACROSS = 0.15f; // cosines
static const float SAME_PLANE = 0.012f;                                 // in diameters

struct samples {
    struct point at[POINTS], normals[POINTS];
};

// The direction that most normals share, either way round, among those across `besides`.
static struct vec commonest_normal(const struct samples *s, struct point besides) {
    struct vec best = vec_perpendicular(vec_of(besides));
    for (size_t i = 0, most = 0; i < POINTS; i += 3) {
        if (fabsf(point_dot(s->normals[i], besides)) > ACROSS)
            continue;
        struct vec sum = {{0}};
        size_t count = 0;
        for (size_t j = 0; j < POINTS; j++) {
            float cosine = point_dot(s->normals[i], s->normals[j]);
            if (fabsf(cosine) > SAME_NORMAL) {
                sum = vec_add(sum, vec_scale(vec_of(s->normals[j]), cosine));
                count++;
            }
        }
        best = count > most ? sum : best;
        most = MAX(count, most);
    }
    return vec_unit(vec_sub(best, vec_scale(vec_of(besides), vec_dot(best, vec_of(besides)))));
}

static float farthest_along(const struct samples *s, struct point direction) {
    float farthest = -1;
    for (size_t i = 0; i < POINTS; i++)
        farthest = MAX(farthest, point_dot(s->at[i], direction));
    return farthest;
}

// How far out the largest face with this normal lies; or without one, the farthest point.
static double face_offset(const struct samples *s, struct point normal) {
    float offsets[POINTS], best = farthest_along(s, normal);
    size_t count = 0;
    for (size_t i = 0; i < POINTS; i++) {
        offsets[count] = point_dot(s->at[i], normal);
        count += point_dot(s->normals[i], normal) > FACING;
    }
    for (size_t i = 0, most = 1; i < count; i++) {
        size_t near = 0;
        for (size_t j = 0; j < count; j++)
            near += fabsf(offsets[i] - offsets[j]) < SAME_PLANE;
        best = near > most ? offsets[i] : best;
        most = MAX(near, most);
    }
    return best;
}

static struct coarse_box box_of(const struct views *views) {
    struct samples s;
    for (size_t i = 0; i < POINTS; i++) {
        const struct model_view *view = view_at(views, i % VIEW_COUNT);
        struct surfel surfel = view->surface[scramble(i) % SURFACE_POINTS];
        s.at[i] = surfel.at;
        s.normals[i] = point_of(vec_unit(vec_of(view_normal(surfel))));
    }
    struct vec first = commonest_normal(&s, (struct point){{0}}),
               second = commonest_normal(&s, point_of(first));
    struct coarse_box box = {.axes = {{first, second, vec_cross(first, second)}}};
    for (int axis = 0; axis < 3; axis++) {
        struct vec along = box.axes.row[axis];
        double high = face_offset(&s, point_of(along)),
               low = -face_offset(&s, point_of(vec_scale(along, -1)));
        box.center = vec_add(box.center, vec_scale(along, (high + low) / 2));
        box.half_sides.v[axis] = (high - low) / 2;
        box.extents.v[axis] = farthest_along(&s, point_of(along)) +
                              farthest_along(&s, point_of(vec_scale(along, -1)));
    }
    return box;
}

static const void *build(const void *views, struct arena *keep, const struct runtime *runtime) {
    (void)runtime;
    struct coarse_box *box = ARENA_NEW(keep, struct coarse_box, 1);
    *box = box_of(views);
    return box;
}

const struct coarse_box *ds_model_coarse_box(struct model *model, const struct views *views,
                                             const struct runtime *runtime) {
    return model->saved.coarse
               ? model->saved.coarse
               : ds_cache_part(&model->cache, (struct part_key){.build = build}, views, runtime);
}
