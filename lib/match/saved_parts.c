#include "match/saved_parts.h"

enum { RELEASE = DSES_VERSION_MAJOR << 16 | DSES_VERSION_MINOR << 8 | DSES_VERSION_PATCH };
static const float FARTHEST = 4;    // in diameters: no point or translation comes near it
static const float LARGEST = 1e12f; // bounds any other measure

void ds_write_parts(const struct prepared *p, struct saved_writer *w) {
    ds_saved_next(w, "VIEW", RELEASE);
    for (size_t i = 0; i < VIEW_COUNT; i++)
        ds_saved_put(w, view_at(p->views, i), sizeof(struct model_view));
    ds_saved_put(w, &p->views->size, sizeof p->views->size);
    ds_saved_next(w, "EDGE", RELEASE);
    for (size_t i = 0; i < VIEW_COUNT; i++)
        ds_saved_put(w, p->edges[i], sizeof *p->edges[i]);
    ds_saved_next(w, "SYMM", RELEASE);
    ds_saved_put(w, p->shape->motions, p->shape->count * sizeof *p->shape->motions);
    ds_saved_put(w, p->shape->residuals, p->shape->count * sizeof *p->shape->residuals);
    ds_saved_next(w, "TMPL", RELEASE);
    const struct templates *templates = p->templates;
    ds_saved_put(w, templates->views, templates->count / TURNS * sizeof *templates->views);
    for (size_t i = 0; i < DISTANCES; i++)
        ds_saved_put(w, templates->voters[i], templates->count * sizeof *templates->voters[i]);
    if (!p->print)
        return;
    ds_saved_next(w, "TINT", RELEASE);
    for (size_t i = 0; i < VIEW_COUNT; i++)
        ds_saved_put(w, p->print->colors[i], SURFACE_POINTS * sizeof(uint32_t));
}

// Copies the next `count` items of a section, which has them.
static void *take(struct section *section, size_t count, size_t size, struct arena *keep) {
    section->bytes += count * size;
    return memcpy(ds_arena_take(keep, count, size), section->bytes - count * size, count * size);
}

// With no early exit, this loop is vectorised.
static bool are_near(const struct surfel *points, size_t count) {
    const quad_bits magnitude = {INT32_MAX, INT32_MAX, INT32_MAX, 0};
    quad_bits near = {-1, -1, -1, -1};
    for (size_t i = 0; i < count; i++)
        near &= (quad)((quad_bits)quad_at(points[i].at.v) & magnitude) < FARTHEST;
    return near[0] & near[1] & near[2];
}

static bool is_measure(float value) {
    return value >= 0 && value < LARGEST;
}

static bool is_near_rigid(const struct pose *pose) {
    const struct vec *rows = pose->rotation.row;
    bool sound = vec_length(pose->translation) < FARTHEST &&
                 vec_dot(vec_cross(rows[0], rows[1]), rows[2]) > 0.99;
    for (int i = 0; i < 3; i++)
        sound &= vec_length(rows[i]) < 1.01;
    return sound;
}

static void read_views(struct section s, struct saved_parts *to, struct arena *keep) {
    if (s.size != VIEW_COUNT * sizeof(struct model_view) + sizeof to->view_size)
        return;
    const struct model_view *views = take(&s, VIEW_COUNT, sizeof *views, keep);
    memcpy(&to->view_size, s.bytes, sizeof to->view_size);
    bool sound = to->view_size >= LEAST_VIEW_SIZE && to->view_size < FARTHEST;
    for (const struct model_view *v = views; v < views + VIEW_COUNT; v++)
        sound &= v->index == (size_t)(v - views) && are_near(v->surface, SURFACE_POINTS) &&
                 are_near(v->contour, CONTOUR_POINTS) && is_measure(v->area) &&
                 is_measure(v->surface_area) && is_measure(v->perimeter);
    to->views = sound ? views : NULL;
}

static const struct view_edges *read_edges(struct section s, struct arena *keep) {
    if (s.size != VIEW_COUNT * sizeof(struct view_edges))
        return NULL;
    const struct view_edges *edges = take(&s, VIEW_COUNT, sizeof *edges, keep);
    for (size_t i = 0; i < VIEW_COUNT; i++)
        if (!are_near(edges[i].points, CONTOUR_POINTS) || !is_measure(edges[i].length))
            return NULL;
    return edges;
}

static const struct saved_symmetries *read_symmetries(struct section s, struct arena *keep) {
    struct saved_symmetries *list = ARENA_NEW(keep, struct saved_symmetries, 1);
    size_t each = sizeof *list->motions + sizeof *list->residuals;
    list->count = s.size / each;
    if (!s.bytes || s.size % each || list->count > MAX_SYMMETRIES)
        return NULL;
    list->motions = take(&s, list->count, sizeof *list->motions, keep);
    list->residuals = take(&s, list->count, sizeof *list->residuals, keep);
    for (size_t i = 0; i < list->count * RESIDUAL_GRADES; i++) {
        struct pose motion = ds_pose_widened(&list->motions[i / RESIDUAL_GRADES]);
        if (!is_near_rigid(&motion) ||
            !is_measure(list->residuals[i / RESIDUAL_GRADES][i % RESIDUAL_GRADES]))
            return NULL;
    }
    return list;
}

static bool are_voters(const uint16_t *words, size_t count) {
    uint16_t wrong = 0;
    for (size_t i = 0; i < count; i++)
        wrong |= (words[i] >= TEMPLATE_WORDS) | ((uint16_t)(words[i] % MARK_SPAN) >= VOTER_SPAN);
    return !wrong;
}

static const struct templates *read_templates(struct section s, struct arena *keep) {
    struct templates *t = ARENA_NEW(keep, struct templates, 1);
    size_t each = sizeof *t->views + (size_t)DISTANCES * TURNS * sizeof *t->voters[0],
           views = s.size / each;
    if (!views || s.size % each || views > VOTING_VIEWS)
        return NULL;
    t->count = (uint32_t)views * TURNS;
    t->views = take(&s, views, sizeof *t->views, keep);
    bool sound = true;
    for (size_t i = 0; i < views; i++)
        sound &= is_near_rigid(&(struct pose){t->views[i].axes, t->views[i].anchor});
    for (size_t i = 0; i < DISTANCES; i++) {
        t->voters[i] = take(&s, t->count, sizeof *t->voters[i], keep);
        sound &= are_voters((const uint16_t *)t->voters[i], (size_t)t->count * TEMPLATE_VOTERS);
    }
    return sound ? t : NULL;
}

void ds_read_parts(const struct saved_file *file, struct model *model) {
    struct arena *keep = model->cache.keep;
    struct saved_parts *to = &model->saved;
    read_views(ds_saved_section(file, "VIEW", RELEASE), to, keep);
    to->edges = read_edges(ds_saved_section(file, "EDGE", RELEASE), keep);
    to->symmetries = read_symmetries(ds_saved_section(file, "SYMM", RELEASE), keep);
    to->templates = read_templates(ds_saved_section(file, "TMPL", RELEASE), keep);
    struct section colors = ds_saved_section(file, "TINT", RELEASE);
    if (colors.size == (size_t)VIEW_COUNT * SURFACE_POINTS * sizeof(uint32_t))
        to->colors = take(&colors, colors.size, 1, keep);
}
