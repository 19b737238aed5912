#include "preview.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "canvas.h"
#include "options.h"

// In pixels of the canvas, which is twice the size of the picture.
enum { VIEWS = 3, PANEL_WIDTH = 780, PANEL_HEIGHT = 600, GAP = 16, TITLE = 72, TEXT = 26 };
enum { WIDTH = VIEWS * (PANEL_WIDTH + GAP) + GAP, HEIGHT = 2 * (PANEL_HEIGHT + TITLE) + GAP };
enum { BULK_SAMPLE = 1000 };
static const struct rgb PAGE = {255, 255, 255}, PANEL = {243, 245, 248}, INK = {50, 56, 66},
                        GREY = {214, 216, 220};
static const double IDENTITY[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};

struct bulk {
    double center[3], radius;
};

// A cloud, placed in target coordinates.
struct figure {
    const dses_cloud *cloud;
    double pose[16];
    struct bulk bulk;
    struct rgb color;        // unless it has residuals
    bool one_sided;          // a scan, and not a whole model
    const double *residuals; // or NULL
    double worst;            // the residual at the end of the colour scale
};

struct camera {
    double axes[3][3]; // right, down, forward
    struct bulk framed;
    double zoom;
    struct area panel;
};

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static double gap_between(const double a[3], const double b[3]) {
    return hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]);
}

static void place(const struct figure *figure, size_t index, double placed[3]) {
    for (size_t axis = 0; axis < 3; axis++)
        placed[axis] =
            dot(&figure->pose[4 * axis], (const double *)figure->cloud->points + 3 * index) +
            figure->pose[4 * axis + 3];
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

// A ball around all but the strays. A mesh has none.
static struct figure figure_of(const dses_cloud *cloud, const double pose[16]) {
    struct figure figure = {.cloud = cloud, .color = GREY};
    memcpy(figure.pose, pose, sizeof figure.pose);
    size_t count = cloud->count < BULK_SAMPLE ? cloud->count : BULK_SAMPLE;
    size_t spared = cloud->triangle_count ? 0 : count / 50;
    double values[BULK_SAMPLE], p[3];
    for (int axis = 0; axis <= 3; axis++) {
        for (size_t i = 0; i < count; i++) {
            place(&figure, i * cloud->count / count, p);
            values[i] = axis < 3 ? p[axis] : gap_between(p, figure.bulk.center);
        }
        qsort(values, count, sizeof *values, by_value);
        if (axis < 3)
            figure.bulk.center[axis] = (values[spared] + values[count - 1 - spared]) / 2;
    }
    figure.bulk.radius = values[count - 1 - spared] * (spared ? 1.1 : 1);
    return figure;
}

static struct bulk enclosing(struct bulk a, struct bulk b) {
    double gap = gap_between(a.center, b.center);
    if (gap <= fabs(a.radius - b.radius))
        return a.radius > b.radius ? a : b;
    struct bulk both = {.radius = (gap + a.radius + b.radius) / 2};
    for (int axis = 0; axis < 3; axis++)
        both.center[axis] =
            a.center[axis] + (b.center[axis] - a.center[axis]) * (both.radius - a.radius) / gap;
    return both;
}

// A source that starts far away keeps its orientation but is drawn nearer, or both would be specks.
static void bring_near(struct figure *source, struct bulk target) {
    double gap = gap_between(source->bulk.center, target.center),
           limit = 0.6 * (source->bulk.radius + target.radius);
    for (size_t axis = 0; gap > limit && axis < 3; axis++) {
        double shift = (target.center[axis] - source->bulk.center[axis]) * (1 - limit / gap);
        source->pose[4 * axis + 3] += shift;
        source->bulk.center[axis] += shift;
    }
}

// From blue through green and yellow to red.
static struct rgb residual_color(double share) {
    static const struct rgb STOPS[] = {
        {38, 120, 232}, {28, 190, 178}, {250, 208, 60}, {232, 72, 52}};
    double position = fmin(share, 0.9999) * 3;
    return rgb_mixed(STOPS[(int)position], STOPS[(int)position + 1], position - floor(position));
}

static struct rgb color_at(const struct figure *figure, size_t index) {
    return figure->residuals ? residual_color(figure->residuals[index] / figure->worst)
                             : figure->color;
}

static struct spot project(const struct camera *camera, const struct figure *figure, size_t index) {
    double p[3];
    place(figure, index, p);
    for (int axis = 0; axis < 3; axis++)
        p[axis] = (p[axis] - camera->framed.center[axis]) * camera->zoom;
    // The source is drawn a little nearer, so that the target's surface does not hide half of it.
    double lift = figure->residuals ? fmin(figure->worst * camera->zoom, 12) + 3 : 0;
    return (struct spot){camera->panel.left + PANEL_WIDTH / 2.0 + dot(camera->axes[0], p),
                         camera->panel.top + PANEL_HEIGHT / 2.0 + dot(camera->axes[1], p),
                         dot(camera->axes[2], p) - lift};
}

static struct rgb lit(struct rgb color, const struct spot s[3]) {
    const double light[3] = {0.35, 0.5, 0.79}; // from the upper left, behind the eye
    double u[3] = {s[1].x - s[0].x, s[1].y - s[0].y, s[1].z - s[0].z},
           v[3] = {s[2].x - s[0].x, s[2].y - s[0].y, s[2].z - s[0].z};
    double normal[3] = {u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2],
                        u[0] * v[1] - u[1] * v[0]};
    double facing = dot(normal, light) / copysign(sqrt(dot(normal, normal)), normal[2]);
    return rgb_mixed((struct rgb){30, 34, 44}, color, 0.55 + 0.45 * fmin(fmax(facing, 0), 1));
}

static void draw_figure(struct canvas *canvas, const struct camera *camera,
                        const struct figure *figure) {
    const dses_cloud *cloud = figure->cloud;
    for (size_t t = 0; t < cloud->triangle_count; t++) {
        const uint32_t *at = &cloud->triangles[3 * t];
        struct spot corners[3] = {project(camera, figure, at[0]), project(camera, figure, at[1]),
                                  project(camera, figure, at[2])};
        canvas_triangle(canvas, corners, lit(color_at(figure, at[0]), corners));
    }
    // Discs about close up on a surface that fills the ball; a target has two sides to cover.
    double spacing = figure->bulk.radius * camera->zoom *
                     sqrt((figure->one_sided ? 2.0 : 6.0) / (double)cloud->count);
    for (size_t i = 0; !cloud->triangle_count && i < cloud->count; i++)
        canvas_disc(canvas, project(camera, figure, i), fmin(fmax(0.8 * spacing, 1.3), 7),
                    color_at(figure, i));
}

static struct camera camera_at(double azimuth, double rise) {
    double sa = sin(azimuth), ca = cos(azimuth), sr = sin(rise), cr = cos(rise);
    return (struct camera){
        .axes = {{-sa, ca, 0}, {ca * sr, sa * sr, -cr}, {-ca * cr, -sa * cr, -sr}}};
}

static void open_panel(struct canvas *canvas, struct camera *camera, int row, int view,
                       struct bulk framed) {
    camera->framed = framed;
    camera->zoom = 0.52 * PANEL_HEIGHT / framed.radius;
    camera->panel = (struct area){GAP + view * (PANEL_WIDTH + GAP),
                                  TITLE + row * (PANEL_HEIGHT + TITLE), PANEL_WIDTH, PANEL_HEIGHT};
    canvas->clip = camera->panel;
    canvas_fill(canvas, camera->panel, PANEL);
}

static void close_panel(struct canvas *canvas) {
    canvas_relief(canvas, 5, 0.35);
    canvas->clip = (struct area){0, 0, WIDTH, HEIGHT};
}

// Looks at the target from the side that the scan is on, turned by `swing` about the z axis.
static struct camera camera_for(const struct figure *scan, const struct figure *target,
                                double swing) {
    double side[3] = {0}, p[3];
    for (int sign = -1; sign <= 1; sign += 2) {
        const struct figure *figure = sign > 0 ? scan : target;
        for (size_t i = 0; i < BULK_SAMPLE; i++) {
            place(figure, i * figure->cloud->count / BULK_SAMPLE, p);
            bool stray = gap_between(p, figure->bulk.center) > figure->bulk.radius;
            for (int axis = 0; axis < 3; axis++)
                side[axis] += sign * (stray ? figure->bulk.center[axis] : p[axis]);
        }
    }
    double azimuth = atan2(side[1], side[0]) + swing,
           rise = atan2(side[2], hypot(side[0], side[1]));
    rise = copysign(fmin(fmax(fabs(rise), 0.35), swing ? 0.5 : 0.9),
                    rise); // never flat on, nor from the pole
    return camera_at(azimuth, rise);
}

static void draw_row(struct canvas *canvas, int row, const struct figure *source,
                     const struct figure *aligned, const struct figure *target) {
    static const double SWINGS[VIEWS] = {-1.2, 0, 1.2};
    struct bulk framed = enclosing(source->bulk, target->bulk);
    if (source == aligned &&
        framed.radius > 2.5 * target->bulk.radius) // a scene: show the part of it that matters
        framed =
            (struct bulk){{target->bulk.center[0], target->bulk.center[1], target->bulk.center[2]},
                          2.5 * target->bulk.radius};
    for (int view = 0; view < VIEWS; view++) {
        struct camera camera = camera_for(aligned, target, SWINGS[view]);
        open_panel(canvas, &camera, row, view, framed);
        draw_figure(canvas, &camera, target);
        draw_figure(canvas, &camera, source);
        close_panel(canvas);
    }
}

static void draw_labels(struct canvas *canvas, const dses_result *result, const char *unit_suffix) {
    static const struct rgb VERDICT_COLORS[] = {{208, 52, 44}, {214, 136, 0}, {24, 140, 76}};
    enum { BAR = 300, TOP = (TITLE - TEXT) / 2 + 4, SECOND = TOP + TITLE + PANEL_HEIGHT };
    canvas_text(canvas, GAP + 4, TOP, TEXT, "before", INK);
    int x = canvas_text(canvas, GAP + 4, SECOND, TEXT, "after  ", INK);
    canvas_text(canvas, x, SECOND, TEXT, VERDICT_NAMES[result->verdict],
                VERDICT_COLORS[result->verdict]);
    char worst[32];
    int length = snprintf(worst, sizeof worst, " %.2g%s", result->inlier_distance, unit_suffix);
    x = WIDTH - GAP - BAR - TEXT * (length + (int)strlen("residual 0 "));
    x = canvas_text(canvas, x, SECOND, TEXT, "residual 0 ", INK);
    for (int i = 0; i < BAR; i++)
        canvas_fill(canvas, (struct area){x + i, SECOND, 1, TEXT}, residual_color((double)i / BAR));
    canvas_text(canvas, x + BAR, SECOND, TEXT, worst, INK);
}

static bool draw(struct canvas *canvas, dses_context *context, const dses_cloud clouds[2],
                 const double initial[16], const dses_result *result, double *residuals) {
    struct figure target = figure_of(&clouds[1], IDENTITY);
    struct figure sources[2] = {figure_of(&clouds[0], initial),
                                figure_of(&clouds[0], result->transform)};
    bring_near(&sources[0], target.bulk);
    dses_target *prepared = NULL;
    bool measured = dses_target_create(context, &clouds[1], &prepared) == DSES_OK;
    canvas_fill(canvas, canvas->clip, PAGE);
    for (int row = 0; measured && row < 2; row++) {
        measured = dses_distances(context, &clouds[0], prepared, row ? result->transform : initial,
                                  residuals) == DSES_OK;
        sources[row].residuals = residuals;
        sources[row].one_sided = true;
        sources[row].worst = result->inlier_distance;
        if (measured)
            draw_row(canvas, row, &sources[row], &sources[1], &target);
    }
    dses_target_destroy(prepared);
    return measured || complain("%s", dses_context_error(context));
}

bool write_preview(const char *path, dses_context *context, const dses_cloud clouds[2],
                   const double initial[16], const dses_result *result, const char *unit_suffix) {
    struct canvas canvas;
    double *residuals = calloc(clouds[0].count, sizeof *residuals);
    bool drawn = canvas_open(&canvas, WIDTH, HEIGHT) && residuals
                     ? draw(&canvas, context, clouds, initial, result, residuals)
                     : complain("out of memory");
    if (drawn)
        draw_labels(&canvas, result, unit_suffix);
    bool written = drawn && canvas_save(&canvas, path);
    canvas_close(&canvas);
    free(residuals);
    return written;
}

// Steps of the golden angle keep the hues of any few scans apart.
static struct rgb scan_color(size_t index) {
    double hue = 2.39996 * (double)index;
    return (struct rgb){(float)(150 + 100 * cos(hue)), (float)(150 + 90 * cos(hue - 2.094)),
                        (float)(150 + 100 * cos(hue + 2.094))};
}

static void draw_group(struct canvas *canvas, const struct figure *figures, size_t count,
                       const dses_merged_scan *scans, int32_t group, int panel) {
    struct bulk framed = {.radius = 0};
    size_t members = 0;
    for (size_t i = 0; i < count; i++)
        if (scans[i].group == group)
            framed = members++ ? enclosing(framed, figures[i].bulk) : figures[i].bulk;
    int row = panel / VIEWS;
    struct camera camera = camera_at(2 * M_PI * (panel + 0.5 * row) / VIEWS, row ? -0.6 : 0.6);
    open_panel(canvas, &camera, row, panel % VIEWS, framed);
    for (size_t i = 0; i < count; i++)
        if (scans[i].group == group)
            draw_figure(canvas, &camera, &figures[i]);
    close_panel(canvas);
    char title[64];
    snprintf(title, sizeof title, "group %d  %zu scan%s", group, members, members > 1 ? "s" : "");
    if (panel % VIEWS == 0 || group)
        canvas_text(canvas, camera.panel.left + 4, camera.panel.top - (TITLE + TEXT) / 2 + 4, TEXT,
                    title, INK);
}

bool write_groups(const char *path, const dses_cloud *const *clouds, size_t count,
                  const dses_merge_result *result) {
    struct canvas canvas;
    struct figure *figures = calloc(count, sizeof *figures);
    bool opened = canvas_open(&canvas, WIDTH, HEIGHT) && figures;
    for (size_t i = 0; opened && i < count; i++) {
        figures[i] = figure_of(clouds[i], result->scans[i].scan_to_world);
        figures[i].color = scan_color(i);
        figures[i].one_sided = true;
    }
    if (opened)
        canvas_fill(&canvas, canvas.clip, PAGE);
    for (int panel = 0; opened && panel < 2 * VIEWS; panel++) {
        size_t group = panel < VIEWS || result->group_count == 1 ? 0 : (size_t)(panel - VIEWS + 1);
        if (group < result->group_count)
            draw_group(&canvas, figures, count, result->scans, (int32_t)group, panel);
    }
    bool written = opened ? canvas_save(&canvas, path) : complain("out of memory");
    canvas_close(&canvas);
    free(figures);
    return written;
}
