#include "match/saved_parts.h"

enum { RELEASE = DSES_VERSION_MAJOR << 16 | DSES_VERSION_MINOR << 8 | DSES_VERSION_PATCH };
static const float FARTHEST = 4;    // in diameters: no point or translation comes near it
static const float LARGEST = 1e12f; // bounds any other measure

struct symmetries_header {
    struct rotation axes;
    uint32_t motions, points;
};

void ds_write_parts(const struct prepared *p, struct saved_writer *w) {
    ds_saved_next(w, "VIEW", RELEASE);
    for (size_t i = 0; i < VIEW_COUNT; i++)
        ds_saved_put(w, view_at(p->views, i), sizeof(struct model_view));
    ds_saved_put(w, &p->views->size, sizeof p->views->size);
    ds_saved_next(w, "EDGE", RELEASE);
    for (size_t i = 0; i < VIEW_COUNT; i++)
        ds_saved_put(w, p->edges[i], sizeof *p->edges[i]);
    ds_saved_next(w, "CBOX", RELEASE);
    ds_saved_put(w, p->coarse, sizeof *p->coarse);
    ds_saved_next(w, "SYMM", RELEASE);
    const struct cloud *tested = &p->shape->points.cloud;
    struct symmetries_header header = {p->shape->axes, (uint32_t)p->shape->count,
                                       (uint32_t)tested->count};
    ds_saved_put(w, &header, sizeof header);
    ds_saved_put(w, tested->points, tested->count * sizeof *tested->points);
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

// What is left of a section, and where its arrays go.
struct source {
    const uint8_t *bytes;
    size_t size;
    struct arena *keep;
    bool borrows;
};

// The next `count` items, which it has.
static const void *take(struct source *s, size_t count, size_t size) {
    const uint8_t *first = s->bytes;
    s->bytes += count * size;
    return s->borrows ? first : memcpy(ds_arena_take(s->keep, count, size), first, count * size);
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

static void read_views(struct source s, struct saved_parts *to) {
    if (s.size != VIEW_COUNT * sizeof(struct model_view) + sizeof to->view_size)
        return;
    const struct model_view *views = take(&s, VIEW_COUNT, sizeof *views);
    memcpy(&to->view_size, s.bytes, sizeof to->view_size);
    bool sound = to->view_size >= LEAST_VIEW_SIZE && to->view_size < FARTHEST;
    for (const struct model_view *v = views; v < views + VIEW_COUNT; v++)
        sound &= v->index == (size_t)(v - views) && are_near(v->surface, SURFACE_POINTS) &&
                 are_near(v->contour, CONTOUR_POINTS) && is_measure(v->area) &&
                 is_measure(v->surface_area) && is_measure(v->perimeter);
    to->views = sound ? views : NULL;
}

static const struct view_edges *read_edges(struct source s) {
    if (s.size != VIEW_COUNT * sizeof(struct view_edges))
        return NULL;
    const struct view_edges *edges = take(&s, VIEW_COUNT, sizeof *edges);
    for (size_t i = 0; i < VIEW_COUNT; i++)
        if (!are_near(edges[i].points, CONTOUR_POINTS) || !is_measure(edges[i].length))
            return NULL;
    return edges;
}

static const struct coarse_box *read_coarse_box(struct source s) {
    if (s.size != sizeof(struct coarse_box))
        return NULL;
    const struct coarse_box *box = take(&s, 1, sizeof *box);
    return is_near_rigid(&(struct pose){box->axes, box->center}) &&
                   vec_length(box->half_sides) < FARTHEST && vec_length(box->extents) < FARTHEST
               ? box
               : NULL;
}

static const struct saved_symmetries *read_symmetries(struct source s) {
    struct saved_symmetries *list = ARENA_NEW(s.keep, struct saved_symmetries, 1);
    if (s.size < sizeof(struct symmetries_header))
        return NULL;
    const struct symmetries_header *h = take(&s, 1, sizeof *h);
    if (h->motions > MAX_SYMMETRIES || !h->points || h->points > EVEN_POINTS + DETAIL_POINTS ||
        s.size != sizeof *h + h->points * sizeof(struct point) +
                      h->motions * (sizeof *list->motions + sizeof *list->residuals))
        return NULL;
    *list = (struct saved_symmetries){h->axes, ds_cloud_allocate(h->points, false, s.keep),
                                      .count = h->motions};
    list->points.count = h->points;
    memcpy(list->points.points, take(&s, h->points, sizeof(struct point)),
           h->points * sizeof(struct point));
    list->motions = take(&s, list->count, sizeof *list->motions);
    list->residuals = take(&s, list->count, sizeof *list->residuals);
    for (size_t i = 0; i < h->points; i++)
        if (!is_measure(point_dot(list->points.points[i], list->points.points[i])) ||
            !(fabs(vec_length(h->axes.row[i % 3]) - 1) < 0.01))
            return NULL;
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

static const struct templates *read_templates(struct source s) {
    struct templates *t = ARENA_NEW(s.keep, struct templates, 1);
    size_t each = sizeof *t->views + (size_t)DISTANCES * TURNS * sizeof *t->voters[0],
           views = s.size / each;
    if (!views || s.size % each || views > VOTING_VIEWS)
        return NULL;
    t->count = (uint32_t)views * TURNS;
    t->views = (void *)take(&s, views, sizeof *t->views);
    bool sound = true;
    for (size_t i = 0; i < views; i++)
        sound &= is_near_rigid(&(struct pose){t->views[i].axes, t->views[i].anchor});
    for (size_t i = 0; i < DISTANCES; i++) {
        t->voters[i] = (void *)take(&s, t->count, sizeof *t->voters[i]);
        sound &= are_voters((const uint16_t *)t->voters[i], (size_t)t->count * TEMPLATE_VOTERS);
    }
    return sound ? t : NULL;
}

static struct source source_of(const struct saved_file *file, const char *tag, struct source like) {
    struct section section = ds_saved_section(file, tag, RELEASE);
    return (struct source){section.bytes, section.size, like.keep, like.borrows};
}

void ds_read_parts(const struct saved_file *file, bool borrows, struct model *model) {
    const struct source like = {NULL, 0, model->cache.keep,
                                borrows && (uintptr_t)file->sections % SAVED_ALIGNMENT == 0};
    struct saved_parts *to = &model->saved;
    read_views(source_of(file, "VIEW", like), to);
    to->edges = read_edges(source_of(file, "EDGE", like));
    to->coarse = read_coarse_box(source_of(file, "CBOX", like));
    to->symmetries = read_symmetries(source_of(file, "SYMM", like));
    to->templates = read_templates(source_of(file, "TMPL", like));
    struct source colors = source_of(file, "TINT", like);
    if (colors.size == (size_t)VIEW_COUNT * SURFACE_POINTS * sizeof(uint32_t))
        to->colors = take(&colors, colors.size, 1);
}
