#include "model/view_edges.h"

#include "model/creases.h"

// In diameters: what a ray towards the camera skips, to leave its own faces behind.
static const double CLEARANCE = 0.01;
// In apparent sizes: a contour point this near to a crease lies on it.
static const double SAME_LINE = 0.03;
static const double MOST_CREASES = 2.5; // in perimeters: more would crowd out the contour

// Points with the length of the line that each stands for.
struct lines {
    struct surfel points[MAX_CREASE_POINTS + CONTOUR_POINTS];
    float lengths[MAX_CREASE_POINTS + CONTOUR_POINTS];
    size_t count;
};

static void add_line(struct lines *lines, struct point at, struct vec tangent, double length) {
    lines->points[lines->count] =
        (struct surfel){at, pack_normal(point_of(tangent), VIEW_NORMAL_BITS)};
    lines->lengths[lines->count++] = (float)length;
}

static void add_creases(const struct solid *solid, const struct creases *creases, struct vec ray,
                        const struct kernels *kernels, struct lines *lines) {
    float far = (float)(2 * solid->diameter);
    for (size_t i = 0; i < creases->count; i++) {
        struct vec tangent = vec_of(creases->tangents[i]);
        if (kernels->cast(solid->tree, point_of(solid_point(solid, vec_of(creases->at[i]))),
                          point_of(vec_scale(ray, -1)), (float)(CLEARANCE * solid->diameter),
                          far) >= far)
            add_line(lines, creases->at[i], tangent,
                     creases->spacing * vec_length(vec_cross(tangent, ray)));
    }
}

// Whether one of the points is within `reach` of `p`, as seen along the ray.
static bool is_near_any(const struct surfel *points, size_t count, struct point p, struct point ray,
                        float reach) {
    bool found = false;
    for (size_t i = 0; i < count; i++) {
        struct point offset = point_sub(points[i].at, p);
        float along = point_dot(offset, ray);
        found |= point_dot(offset, offset) - along * along < reach * reach;
    }
    return found;
}

static double total_length(const struct lines *lines) {
    double length = 0;
    for (size_t i = 0; i < lines->count; i++)
        length += lines->lengths[i];
    return length;
}

// Every prefix of CONTOUR_POINTS places along the lines, in bit-reversed order, is spread evenly.
static void pick_points(const struct lines *lines, struct surfel *out) {
    double spacing = total_length(lines) / CONTOUR_POINTS, end = lines->lengths[0];
    for (size_t i = 0, line = 0; i < CONTOUR_POINTS; i++) {
        while (end < ((double)i + 0.5) * spacing && line + 1 < lines->count)
            end += lines->lengths[++line];
        size_t reversed = 0;
        for (size_t bit = 1; bit < CONTOUR_POINTS; bit *= 2)
            reversed = 2 * reversed + ((i & bit) != 0);
        out[reversed] = lines->points[line];
    }
}

static void find_edges(const struct view_task *task, void *out) {
    const struct creases *creases = task->argument;
    const struct model_view *view = task->view;
    struct vec ray = ds_spiral_direction(view->index, VIEW_COUNT);
    struct lines lines = {.count = 0};
    add_creases(&task->views->solid, creases, ray, task->kernels, &lines);
    size_t count = lines.count;
    double weight = MAX(total_length(&lines) / MOST_CREASES, view->perimeter) / CONTOUR_POINTS;
    float reach = (float)hypot(SAME_LINE * task->views->size, creases->spacing / 2);
    for (const struct surfel *p = view->contour; p < view->contour + CONTOUR_POINTS; p++)
        if (!is_near_any(lines.points, count, p->at, point_of(ray), reach))
            add_line(&lines, p->at, vec_unit(vec_cross(ray, vec_of(view_normal(*p)))), weight);
    struct view_edges *edges = out;
    edges->length = (float)(total_length(&lines) / MAX(weight * CONTOUR_POINTS, 1e-9));
    pick_points(&lines, edges->points);
    reach = (float)hypot(SAME_LINE * task->views->size, view->perimeter / CONTOUR_POINTS / 2);
    for (struct surfel *p = edges->points; p < edges->points + CONTOUR_POINTS; p++)
        p->normal |= is_near_any(view->contour, CONTOUR_POINTS, p->at, point_of(ray), reach)
                         ? 0
                         : INNER_EDGE;
}

const struct view_edges *const *ds_model_view_edges(struct model *model, const struct views *views,
                                                    const struct runtime *runtime) {
    static const struct view_part EDGES = {find_edges, sizeof(struct view_edges)};
    const struct view_edges *saved = model->saved.edges;
    const struct creases *creases = saved ? NULL : ds_model_creases(model, &views->solid, runtime);
    return (const struct view_edges *const *)ds_model_view_parts(model, views, &EDGES, creases,
                                                                 saved, runtime);
}
